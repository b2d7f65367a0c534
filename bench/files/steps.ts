/** One step of the files benchmark, in a process of its own so that its peak memory is its alone. */
import { existsSync, statSync } from 'node:fs';
import { Graph, Tensor, tensorType, Value, type IrModel } from '../../src/ir/index.js';
import { loadModelFile, saveModelFile, withModelSource } from '../../src/runtime/model-files.js';

/** What a step prints, as JSON. */
export interface StepResult {
  /** Of the saved model and its external data. */
  readonly fileBytes: number;
  readonly external: boolean;
  /** The most memory that the process held, Node's own included. */
  readonly peakBytes: number;
  readonly seconds: number;
}

const TABLE_LENGTH = 2 ** 25;
const TABLES_PER_GIB = 8;

/** Differs from table to table and along each, and is exact in float32. */
function element(table: number, index: number): number {
  return (index % 1009) * (table + 1);
}

/** Looks indices up in each of several large tables. */
function lookupModel(tables: number): IrModel {
  const graph = new Graph('lookup');
  const indices = graph.addInput(new Value(tensorType('int64', ['N']), 'indices'));
  for (let table = 0; table < tables; table++) {
    const data = new Float32Array(TABLE_LENGTH);
    for (let i = 0; i < data.length; i++) data[i] = element(table, i);
    const weights = graph.addInitializer(new Tensor('float32', [TABLE_LENGTH], data));
    const [found] = graph.addNode('', 'Gather', [weights, indices]).outputs;
    found.type = tensorType('float32', ['N']);
    graph.addOutput(found);
  }
  return {
    irVersion: 10,
    opsets: new Map([['', 21]]),
    graph,
    functions: [],
    producerName: '',
    producerVersion: '',
  };
}

async function requireRightOutputs(source: string | Uint8Array): Promise<void> {
  const { runFile } = await import('../../scripts/conformance/run-case.js');
  const indices = [0, 1, 12_345_678, TABLE_LENGTH - 1];
  const outputs = await runFile(source, [Tensor.ints(indices)]);
  if (outputs.length === 0) throw new Error('the model gave no outputs');
  outputs.forEach((output, table) => {
    const [got, expected] = [output.numbers().join(), indices.map((index) => element(table, index)).join()];
    if (got !== expected) throw new Error(`table ${table} gave ${got}, not ${expected}`);
  });
}

const STEPS: Record<string, (path: string, gibibytes: number) => Promise<void>> = {
  build: (path, gibibytes) => saveModelFile(lookupModel(gibibytes * TABLES_PER_GIB), path),
  resave: async (path) => saveModelFile(await loadModelFile(path), path),
  runFile: requireRightOutputs,
  runLoaded: async (path) => withModelSource(await loadModelFile(path), requireRightOutputs),
};

const [step, path, gibibytes] = process.argv.slice(2);
const start = performance.now();
await STEPS[step](path, Number(gibibytes));
const external = existsSync(`${path}.data`);
const result: StepResult = {
  fileBytes: statSync(path).size + (external ? statSync(`${path}.data`).size : 0),
  external,
  peakBytes: process.resourceUsage().maxRSS * 1024,
  seconds: (performance.now() - start) / 1000,
};
console.log(JSON.stringify(result));
