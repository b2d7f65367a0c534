/** Shows each fault on the bare WebGPU provider, and that the target's rows give right results there. */
import { mismatch } from '../compare.js';
import { ConsumerProcess } from '../consumers/process.js';
import type { Feed } from '../consumers/protocol.js';
import { placedOnCpu, SOFTWARE_GPU } from '../consumers/webgpu.js';
import { expectedOf, FAULTS, modelOf, SPELLINGS, toleranceOf, LIMITS, type Example } from './examples.js';

async function attempt(
  provider: ConsumerProcess,
  example: Example,
  target: 'portable' | 'webgpu',
): Promise<{ fault?: string; onCpu?: string[] }> {
  const model = modelOf(example, target);
  const feeds = example.inputs.map(({ dtype, shape, data }, i) => ({
    name: model.inputs[i].name,
    dtype,
    shape,
    data,
  }));
  const outputNames = model.outputs.map(({ name }) => name);
  const reply = await provider.run({ bytes: model.toBytes(), feeds: feeds as Feed[], outputNames });
  const fault =
    'error' in reply ? reply.error : mismatch(reply.outputs, expectedOf(example), toleranceOf(example));
  return { fault, onCpu: placedOnCpu(reply.log) };
}

/** Gives what fails. The portable graph has none of this target's rows, so it shows the bare provider. */
export async function checkWebgpuRows(): Promise<string[]> {
  const provider = new ConsumerProcess(
    new URL('../consumers/webgpu-node.ts', import.meta.url),
    [],
    SOFTWARE_GPU,
  );
  const failures: string[] = [];
  try {
    for (const [name, example] of Object.entries({ ...FAULTS, ...SPELLINGS, ...LIMITS })) {
      const { fault, onCpu } = await attempt(provider, example, 'webgpu');
      if (fault) failures.push(`${name}: ${fault}`);
      else if (name in SPELLINGS && onCpu?.length !== 0)
        failures.push(`${name}: on the CPU: ${onCpu?.join(', ')}`);
    }
    for (const [name, example] of Object.entries(FAULTS)) {
      const { fault } = await attempt(provider, example, 'portable');
      if (fault) console.log(`${name}, bare: ${fault}`);
      else failures.push(`${name}: the bare provider is right, so its row can go`);
    }
  } finally {
    provider.close();
  }
  return failures;
}
