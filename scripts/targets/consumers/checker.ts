/** ONNX's own checker, from Debian's python3-onnx. It gives no outputs. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { serve } from './protocol.js';

const script = fileURLToPath(new URL('checker.py', import.meta.url));
const python = spawn('/usr/bin/python3', [script], { stdio: ['pipe', 'pipe', 'inherit'] });
python.on('exit', () => process.exit(1));
const lines = createInterface(python.stdout);
await once(lines, 'line');

serve(async ({ bytes }) => {
  python.stdin.write(`${Buffer.from(bytes).toString('base64')}\n`);
  const complaint: string | null = JSON.parse((await once(lines, 'line'))[0]);
  if (complaint !== null) throw new Error(complaint);
  return [];
});
