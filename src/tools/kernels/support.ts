/** The terms in which a target's table is written. */
import type { TargetName } from '../../emit/index.js';
import { dataIndex } from '../../emit/targets/onnxruntime/row.js';
import type { ElementType, Node, Value } from '../../ir/index.js';
import { byCasting, byRewriting, FIX_SIZES } from './remedies.js';

/** What is known of the model around a node. */
export interface Surroundings {
  readonly opset: number;
  /** Whether a value is known once the model is loaded. */
  isConstant(value: Value): boolean;
}

/** Why a target does not take a node, and what to do. */
export interface Gap {
  readonly reason: string;
  readonly remedy: string;
}

/** A condition on a node: its gap, `'unknown'` where types or shapes do not tell, or nothing if it holds. */
export type Restriction = (node: Node, around: Surroundings) => Gap | 'unknown' | undefined;

/** What a target takes. */
export interface SupportTable {
  readonly source: string;
  readonly consequence: string;
  /** The target of `toOnnx` that suits it best. */
  readonly compileFor: TargetName;
  /** The first and the last opset, if it states them. */
  readonly opsets?: readonly [number, number];
  readonly needsFixedSizes?: boolean;
  /** Whether it computes nodes of constants as it loads the model, and so needs no kernel for them. */
  readonly folds: boolean;
  /** All that a node must meet. Undefined for an operator that it lacks. */
  restrictionsOf(node: Node): readonly Restriction[] | undefined;
}

export const FALLS_TO_CPU =
  'onnxruntime runs these nodes on the CPU, so the model works, but data is copied there and back.';

/** The value whose type picks the kernel. */
export function dataOf({ op, inputs, outputs }: Node): Value {
  const isGenerator = op === 'ConstantOfShape' || op?.endsWith('Window');
  return (!isGenerator && inputs[op ? dataIndex(op) : 0]) || outputs[0];
}

/** The type of the data, or of what `valueOf` picks, is one of these. */
export const typed =
  (types: readonly ElementType[], valueOf = dataOf): Restriction =>
  (node) => {
    const { dtype } = valueOf(node);
    if (dtype === 'undefined') return 'unknown';
    if (types.includes(dtype)) return undefined;
    return {
      reason: `It takes ${types.join(', ')} here, not ${dtype}.`,
      remedy: byCasting(dtype, types) ?? byRewriting(node),
    };
  };

/** No input or output has one of these types. */
export const without =
  (...types: ElementType[]): Restriction =>
  ({ inputs, outputs }) => {
    const dtypes = inputs.concat(outputs.filter(({ name }) => name !== '')).map((value) => value?.dtype);
    const found = types.find((type) => dtypes.includes(type));
    if (found) return { reason: `It has no ${found}.`, remedy: byCasting(found, ['float32', 'int32'])! };
    return dtypes.includes('undefined') ? 'unknown' : undefined;
  };

/** A condition in words that complete "It needs". `holds` gives undefined if it cannot tell. */
export const needs =
  (
    what: string,
    remedy: string,
    holds: (node: Node, around: Surroundings) => boolean | undefined,
  ): Restriction =>
  (node, around) => {
    const answer = holds(node, around);
    if (answer === undefined) return 'unknown';
    return answer ? undefined : { reason: `It needs ${what}.`, remedy };
  };

/** The inputs at these positions are constant, where they are given. */
export const constant = (what: string, ...positions: number[]): Restriction =>
  needs(
    `constant ${what}`,
    `Make the ${what} constant. Where dynamic sizes are the cause: ${FIX_SIZES}`,
    ({ inputs }, { isConstant }) => positions.every((i) => !inputs[i] || isConstant(inputs[i])),
  );

/** The first input has one of these ranks. */
export const rank = (...ranks: number[]): Restriction =>
  needs(
    `an input of rank ${ranks.join(' or ')}`,
    'Reshape the input to that rank, and the result back.',
    ({ inputs: [x] }) => x?.shape && ranks.includes(x.shape.length),
  );

/** An attribute's value, or each of its items, as text. Empty if the node does not set it. */
export function wordsOf({ attributes }: Node, name: string): string[] {
  const value = attributes.get(name)?.value;
  return value === undefined ? [] : [value].flat().map(String);
}

/** Where the node sets an attribute, it has one of these values. With none, it is not set. */
export const attribute = (name: string, ...allowed: (string | number)[]): Restriction =>
  needs(
    allowed.length > 0 ? `${name} to be ${allowed.join(' or ')}` : `${name} to be left out`,
    `Change ${name} if the results may differ, or else write the step with other operators.`,
    (node) => wordsOf(node, name).every((word) => allowed.map(String).includes(word)),
  );

export const ONE_OUTPUT = needs(
  'a node with only its first output',
  'Leave out the other outputs, and compute them separately.',
  ({ outputs }) => outputs.slice(1).every(({ name }) => name === ''),
);

export const FIXED_SHAPE = needs('an input of fixed shape', FIX_SIZES, ({ inputs: [x] }) =>
  x?.shape?.every((dim) => typeof dim === 'number'),
);

/** The input at a position, if its elements are stored, has only elements that pass the test. */
export const elements = (
  what: string,
  remedy: string,
  position: number,
  test: (x: number) => boolean,
): Restriction =>
  needs(what, remedy, ({ inputs }) => {
    const tensor = inputs[position]?.constant;
    if (!tensor || tensor.isMissing) return true;
    return Array.prototype.every.call(tensor.data, (element) => test(Number(element)));
  });
