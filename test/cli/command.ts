/** Builds the command from the sources as they are now, and runs it as a process in a folder with no install. */
import { spawn, spawnSync } from 'node:child_process';
import {
  copyFileSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildBundles } from '../../scripts/build/bundles.js';

export const root = fileURLToPath(new URL('../..', import.meta.url));

/** Makes a package in `folder`, laid out as the published one. Gives the path of its command. */
export function buildCommand(folder: string): string {
  mkdirSync(folder, { recursive: true });
  copyFileSync(join(root, 'package.json'), join(folder, 'package.json'));
  symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'), 'junction');
  buildBundles(join(folder, 'dist'));
  return join(folder, JSON.parse(readFileSync(join(root, 'package.json'), 'utf8')).bin['onnx-array']);
}

/** A folder to work in, with the command. Call `remove` afterwards. */
export function workspace() {
  const top = mkdtempSync(join(tmpdir(), 'onnx-array-test-'));
  const command = buildCommand(join(top, 'package'));
  const cwd = join(top, 'work');
  mkdirSync(cwd);
  const path = (name: string) => join(cwd, name);
  return {
    cwd,
    path,
    write: (name: string, content: string | Uint8Array) => writeFileSync(path(name), content),
    read: (name: string) => readFileSync(path(name), 'utf8'),
    run(args: string[], input?: string | Uint8Array) {
      const { status, stdout, stderr } = spawnSync(process.execPath, [command, ...args], {
        cwd,
        input,
        maxBuffer: 2 ** 28,
      });
      return { status, bytes: stdout, stdout: String(stdout), stderr: String(stderr) };
    },
    start: (args: string[]) => spawn(process.execPath, [command, ...args], { cwd }),
    remove: () => rmSync(top, { recursive: true, force: true }),
  };
}
