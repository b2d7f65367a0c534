/** Types that let TypeScript accept operators on whole arrays. */
import type { NDArray } from '../api/array/ndarray.js';
import { nx as library } from '../nx/index.js';

type Lifted<T> = T extends NDArray
  ? Operand
  : T extends (...args: infer Args) => infer Result
    ? (...args: Args) => Lifted<Result>
    : T extends object
      ? { [K in keyof T]: Lifted<T[K]> }
      : T;

type Methods = {
  [K in keyof NDArray as NDArray[K] extends NDArray | ((...args: never[]) => NDArray) ? K : never]: Lifted<
    NDArray[K]
  >;
};

/** A whole array in a function that is to be translated. It takes operators, and has the methods of an array. */
export type Operand = number & OperandMethods & NDArray;

/** The methods of an array, giving operands. */
export interface OperandMethods extends Methods {
  /** The same elements in another shape. */
  reshape: Methods['reshape'];
}

/** The type of `nx`, with an operand wherever a function gives an array. */
export type OperandFunctions = Lifted<typeof library>;

/** The `nx` of 'onnx-array', typed so that its results take operators. */
export const nx: OperandFunctions = library as unknown as OperandFunctions;
