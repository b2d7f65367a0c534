/** ONNX's backend test cases: a model, its inputs and its expected outputs. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import protobuf from 'protobufjs/minimal.js';
import { decodeModel, decodeTensor } from '../../src/codec/index.js';
import {
  ELEMENTS,
  formatType,
  requiredInputs,
  Tensor,
  type IrModel,
  type Value,
  type ValueType,
} from '../../src/ir/index.js';

/** A tensor, a sequence, or null for an empty optional. An optional with content is that content. */
export type CaseValue = Tensor | null | readonly CaseValue[];

/** A model on disk. */
export interface BackendCase {
  readonly name: string;
  readonly modelPath: string;
}

/** A case's values, in the order of `fedInputs` and of the graph's outputs. */
export interface CaseData {
  readonly inputs: CaseValue[];
  readonly outputs: CaseValue[];
}

const RELATIVE_TOLERANCE = 1e-3;
const ABSOLUTE_TOLERANCE = 1e-7;

/** The fields of `SequenceProto` and `OptionalProto` that hold a tensor, a sequence and an optional. */
const ITEM_FIELDS: Record<number, ValueType['kind']> = { 3: 'tensor', 5: 'sequence', 7: 'optional' };

/** The cases in `folder`/backend, by name. */
export function listCases(folder: string): BackendCase[] {
  return readdirSync(join(folder, 'backend'))
    .sort()
    .map((name) => ({ name, modelPath: join(folder, 'backend', name, 'model.onnx') }))
    .filter(({ modelPath }) => existsSync(modelPath));
}

/** The whole networks in `folder`/networks. They have no data. */
export function listNetworks(folder: string): BackendCase[] {
  return readdirSync(join(folder, 'networks'))
    .filter((file) => file.endsWith('.onnx'))
    .sort()
    .map((file) => ({ name: basename(file, '.onnx'), modelPath: join(folder, 'networks', file) }));
}

/** A fresh copy of a case's model. */
export function readModel({ modelPath }: BackendCase): IrModel {
  return decodeModel(readFileSync(modelPath));
}

/** The inputs that a caller must give. */
export function fedInputs(model: IrModel): Value[] {
  return requiredInputs(model.graph);
}

function decodeValue(bytes: Uint8Array, kind: ValueType['kind'] = 'tensor'): CaseValue {
  if (kind === 'tensor') return decodeTensor(bytes);
  const items: CaseValue[] = [];
  for (const reader = new protobuf.Reader(bytes); reader.pos < reader.len;) {
    const tag = reader.uint32();
    const itemKind = ITEM_FIELDS[tag >>> 3];
    if (itemKind) items.push(decodeValue(reader.bytes(), itemKind));
    else reader.skipType(tag & 7);
  }
  return kind === 'optional' ? (items[0] ?? null) : items;
}

/** A case's inputs and expected outputs. `model` must still have its declared types. */
export function readData(testCase: BackendCase, model: IrModel = readModel(testCase)): CaseData {
  const read = (stem: string, values: readonly Value[]): CaseValue[] =>
    values.map((value, i) => {
      const path = join(testCase.modelPath, '..', 'test_data_set_0', `${stem}_${i}.pb`);
      return decodeValue(readFileSync(path), value.type?.kind);
    });
  return { inputs: read('input', fedInputs(model)), outputs: read('output', model.graph.outputs) };
}

function describe(value: CaseValue): string {
  if (value === null) return 'an empty optional';
  return value instanceof Tensor ? formatType(value.type) : `a sequence of ${value.length}`;
}

function isClose(actual: number, expected: number): boolean {
  if (!Number.isFinite(expected)) return Object.is(actual, expected);
  return Math.abs(actual - expected) <= ABSOLUTE_TOLERANCE + RELATIVE_TOLERANCE * Math.abs(expected);
}

function tensorDifference(actual: Tensor, expected: Tensor): string | undefined {
  const { kind, bits } = ELEMENTS[expected.dtype];
  // Types that JS has no numbers for must match bit for bit.
  const asBytes = kind !== 'string' && (bits < 8 || (kind === 'float' && bits === 8));
  const [got, wanted] = [actual, expected].map((tensor) => (asBytes ? tensor.bytes : tensor.values()));
  const inexact = !asBytes && (kind === 'float' || kind === 'complex');
  for (let i = 0; i < wanted.length; i++) {
    if (inexact ? isClose(got[i] as number, wanted[i] as number) : got[i] === wanted[i]) continue;
    return `${asBytes ? 'byte' : 'element'} ${i} is ${got[i]}, not ${wanted[i]}`;
  }
  return undefined;
}

/** How `actual` differs from `expected` in type, shape or value, by ONNX's tolerances. Undefined if it does not. */
export function difference(actual: CaseValue, expected: CaseValue): string | undefined {
  if (describe(actual) !== describe(expected)) return `got ${describe(actual)}, not ${describe(expected)}`;
  if (expected === null) return undefined;
  if (expected instanceof Tensor) return tensorDifference(actual as Tensor, expected);
  for (const [i, item] of expected.entries()) {
    const found = difference((actual as readonly CaseValue[])[i], item);
    if (found) return `item ${i}: ${found}`;
  }
  return undefined;
}
