/** Every case and network loads, passes the checker, saves with equal content, and computes what it did before. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import protobuf from 'protobufjs';
import { isStatic, messageOf, range, sizeOf, Tensor, type IrModel } from '../../../src/ir/index.js';
import { findProblems } from '../../../src/ops/index.js';
import { files } from '../../../src/runtime/node/files.js';
import { loadModelFile, saveModelFile } from '../../../src/runtime/model-files.js';
import {
  difference,
  fedInputs,
  listCases,
  listNetworks,
  readData,
  type BackendCase,
  type CaseValue,
} from '../backend-cases.js';
import type { CheckResult } from '../check.js';
import { runFile } from '../run-case.js';

/** A fault in reading the cases' data would look like a gap in onnxruntime, so the count has a floor. */
const LEAST_RUN = 1090;

/** Counts how often each claim was tried and how often it held. */
class Tally {
  readonly failures: string[] = [];
  readonly #counts = new Map<string, { held: number; tried: number }>();

  /** `fault` is undefined where the claim holds. */
  add(claim: string, name: string, fault: string | undefined): void {
    const { held, tried } = this.#counts.get(claim) ?? { held: 0, tried: 0 };
    this.#counts.set(claim, { held: held + (fault ? 0 : 1), tried: tried + 1 });
    if (fault) this.failures.push(`${name} (${claim}): ${fault}`);
  }

  get figures(): string[] {
    return Array.from(this.#counts, ([claim, { held, tried }]) => `${held} of ${tried} ${claim}`);
  }
}

/** A decoder that shares nothing with ours but protobuf's primitives. A field that is absent stays absent. */
function independentDecoder(folder: string): (bytes: Uint8Array) => unknown {
  const descriptor = JSON.parse(readFileSync(join(folder, 'wire-format.json'), 'utf8'));
  const type = protobuf.Root.fromJSON(descriptor).lookupType('onnx.ModelProto');
  return (bytes) => type.toObject(type.decode(bytes), { longs: String, bytes: String });
}

/** A network has no data, so it gets a fixed pattern. */
function patternInputs(model: IrModel): Tensor[] {
  return fedInputs(model).map(({ name, dtype, shape }) => {
    if (!isStatic(shape)) throw new Error(`input ${name} has no fixed shape`);
    return Tensor.of(dtype, shape, range(sizeOf(shape)).map(Math.sin));
  });
}

function firstDifference(actual: readonly CaseValue[], expected: readonly CaseValue[]): string | undefined {
  if (actual.length !== expected.length) return `${actual.length} outputs, not ${expected.length}`;
  return expected.map((value, i) => difference(actual[i], value)).find(Boolean);
}

/** Loads, checks, saves and runs everything in `folder`. */
export default async function checkFiles(folder: string): Promise<CheckResult> {
  const decode = independentDecoder(folder);
  const tally = new Tally();
  const [cases, networks] = [listCases(folder), listNetworks(folder)];
  let identical = 0;
  let unrunnable = 0;
  const wrongBefore: string[] = [];

  async function checkOne(item: BackendCase, saved: string): Promise<void> {
    const { name, modelPath } = item;
    const model = await loadModelFile(modelPath);
    const [problem] = findProblems(model);
    tally.add('pass the checker', name, problem && `${problem.path}: ${problem.message}`);
    await saveModelFile(model, saved);
    const [before, after] = [readFileSync(modelPath), readFileSync(saved)];
    tally.add(
      'save with equal content',
      name,
      isDeepStrictEqual(decode(before), decode(after)) ? undefined : 'differs',
    );
    if (before.equals(after)) identical++;

    const data = networks.includes(item) ? undefined : readData(item, model);
    const inputs = data?.inputs ?? patternInputs(model);
    const original = await runFile(modelPath, inputs).catch(() => undefined);
    if (!original) return void unrunnable++;
    const expected = data?.outputs ?? original;
    const outputs = await runFile(saved, inputs);
    if (firstDifference(original, expected)) {
      wrongBefore.push(name);
      tally.add(
        'that onnxruntime gets wrong anyway give the same outputs as before',
        name,
        firstDifference(outputs, original),
      );
    } else {
      tally.add('give the expected outputs from the saved file', name, firstDifference(outputs, expected));
    }
  }

  await files.withTemporary('model.onnx', async (saved) => {
    for (const item of [...cases, ...networks]) {
      tally.add('load and save', item.name, await checkOne(item, saved).then(() => undefined, messageOf));
    }
  });
  const total = cases.length + networks.length;
  const right = total - unrunnable - wrongBefore.length;
  if (right < LEAST_RUN)
    tally.failures.push(`only ${right} models ran as expected, not ${LEAST_RUN} or more`);
  return {
    figures: [
      `${cases.length} cases and ${networks.length} networks`,
      ...tally.figures,
      `${identical} of ${total} save to the very same bytes`,
      `onnxruntime-node cannot run ${unrunnable} of the original files`,
      `from the original file it misses the expected outputs of: ${wrongBefore.join(', ')}`,
    ],
    failures: tally.failures,
  };
}
