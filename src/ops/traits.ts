/** The part of the operator table that ONNX's schemas do not state: which operators behave alike. */
import type { OpName } from '../ir/index.js';

// prettier-ignore
const BROADCASTING = [
  'Add', 'And', 'BitShift', 'BitwiseAnd', 'BitwiseOr', 'BitwiseXor', 'Div', 'Equal', 'Greater', 'GreaterOrEqual',
  'Less', 'LessOrEqual', 'Max', 'Mean', 'Min', 'Mod', 'Mul', 'Or', 'Pow', 'Sub', 'Sum', 'Where', 'Xor',
] as const satisfies OpName[];

// prettier-ignore
const TRAITS = {
  /** Elementwise, with several inputs that all broadcast against one another. */
  broadcasting: BROADCASTING,
  /** Each element of the result depends only on the inputs' elements at that place. */
  elementwise: [
    ...BROADCASTING, 'Abs', 'Acos', 'Acosh', 'Asin', 'Asinh', 'Atan', 'Atanh', 'BitwiseNot', 'Cast', 'Ceil', 'Celu',
    'Clip', 'Cos', 'Cosh', 'Elu', 'Erf', 'Exp', 'Floor', 'Gelu', 'HardSigmoid', 'HardSwish', 'IsInf', 'IsNaN',
    'LeakyRelu', 'Log', 'Mish', 'Neg', 'Not', 'Reciprocal', 'Relu', 'Round', 'Selu', 'Shrink', 'Sigmoid', 'Sign',
    'Sin', 'Sinh', 'Softplus', 'Softsign', 'Sqrt', 'Swish', 'Tan', 'Tanh', 'ThresholdedRelu',
  ],
  /** The order of the inputs does not matter. */
  commutative: [
    'Add', 'And', 'BitwiseAnd', 'BitwiseOr', 'BitwiseXor', 'Equal', 'Max', 'Mean', 'Min', 'Mul', 'Or', 'Sum', 'Xor',
  ],
  /** Linear in its data inputs taken together. A scatter is so only where it replaces or adds. */
  linear: [
    'Add', 'Compress', 'Concat', 'CumSum', 'Expand', 'Flatten', 'Gather', 'GatherElements', 'GatherND', 'Identity',
    'Neg', 'Pad', 'ReduceMean', 'ReduceSum', 'Reshape', 'ScatterElements', 'ScatterND', 'Slice', 'Squeeze', 'Sub',
    'Tile', 'Transpose', 'Trilu', 'Unsqueeze', 'Where',
  ],
  /** It only picks and rearranges the elements of its first input. */
  movesData: [
    'Compress', 'Expand', 'Flatten', 'Gather', 'GatherElements', 'GatherND', 'Identity', 'Reshape', 'Slice', 'Split',
    'Squeeze', 'Tile', 'Transpose', 'Unsqueeze',
  ],
  /** It gives the elements of its first input another shape, in the same order. */
  view: ['Flatten', 'Reshape', 'Squeeze', 'Unsqueeze'],
  /** It only compares elements, and perhaps passes some of them on. */
  ordering: [
    'ArgMax', 'ArgMin', 'Clip', 'Greater', 'GreaterOrEqual', 'Less', 'LessOrEqual', 'Max', 'Min', 'ReduceMax',
    'ReduceMin', 'TopK', 'Unique',
  ],
  /** It reduces the axes that its second input lists. */
  reduction: [
    'ReduceL1', 'ReduceL2', 'ReduceLogSum', 'ReduceLogSumExp', 'ReduceMax', 'ReduceMean', 'ReduceMin', 'ReduceProd',
    'ReduceSum', 'ReduceSumSquare',
  ],
  /** A reduction that can be done in parts, one set of axes after another. */
  separable: ['ReduceSum', 'ReduceMean', 'ReduceMax', 'ReduceMin'],
  /** Two runs on the same inputs may differ, so its nodes are never folded or merged. */
  random: [
    'Bernoulli', 'Dropout', 'Multinomial', 'RandomNormal', 'RandomNormalLike', 'RandomUniform', 'RandomUniformLike',
  ],
} as const satisfies Record<string, readonly OpName[]>;

/** A way in which several operators behave alike. */
export type Trait = keyof typeof TRAITS;

/** The operators with a trait. A table that must cover them all is a mapped type over this. */
export type OpWith<T extends Trait> = (typeof TRAITS)[T][number];

export function operatorsWith<T extends Trait>(trait: T): readonly OpWith<T>[] {
  return TRAITS[trait];
}

export function traitsOf(name: OpName): Set<Trait> {
  return new Set(
    (Object.keys(TRAITS) as Trait[]).filter((trait) => operatorsWith(trait).some((op) => op === name)),
  );
}

/** The same entry for each of several operators, to spread into a table. */
export function each<Name extends OpName, const Entry>(
  names: readonly Name[],
  entry: Entry,
): Record<Name, Entry> {
  return Object.fromEntries(names.map((name) => [name, entry])) as Record<Name, Entry>;
}

/** A table with entries for some operators. */
export type ByOperator<Entry> = { readonly [Name in OpName]?: Entry };

export const operatorsIn = (table: ByOperator<unknown>): OpName[] => Object.keys(table) as OpName[];
