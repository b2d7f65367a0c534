import type * as nx from '../nx/index.js';
import type { ArrayLike } from './coerce.js';
import type { NDArray } from './ndarray.js';
import type { ShapeLike, SizeLike } from './sizes.js';

/** A function of `nx` without its first argument. */
type Method<F> = F extends (x: ArrayLike, ...rest: infer Rest) => infer Result
  ? (...rest: Rest) => Result
  : never;

/** The methods of an array. Each is the function of `nx` with the array as its first argument. */
export interface Methods {
  /** The array with its axes reversed. */
  readonly T: NDArray;
  /** The array with its last two axes exchanged. */
  readonly mT: NDArray;
  /** The slices along the first axis, whose size must be static: `const [a, b] = x`. */
  [Symbol.iterator](): Iterator<NDArray>;
  /** `this + other`. */
  add: Method<typeof nx.add>;
  /** `this - other`. */
  sub: Method<typeof nx.subtract>;
  /** `this * other`. */
  mul: Method<typeof nx.multiply>;
  /** `this / other`. */
  div: Method<typeof nx.divide>;
  /** `this ** other`. */
  pow: Method<typeof nx.pow>;
  /** `-this`. */
  neg: Method<typeof nx.negative>;
  /** `this == other`. */
  eq: Method<typeof nx.equal>;
  /** `this != other`. */
  ne: Method<typeof nx.notEqual>;
  /** `this < other`. */
  lt: Method<typeof nx.less>;
  /** `this <= other`. */
  le: Method<typeof nx.lessEqual>;
  /** `this > other`. */
  gt: Method<typeof nx.greater>;
  /** `this >= other`. */
  ge: Method<typeof nx.greaterEqual>;
  /** `this % other`, with the sign of `other`. */
  mod: Method<typeof nx.remainder>;
  /** `this / other`, rounded down. */
  floorDiv: Method<typeof nx.floorDivide>;
  /** `this && other`, by element. */
  and: Method<typeof nx.logicalAnd>;
  /** `this || other`, by element. */
  or: Method<typeof nx.logicalOr>;
  /** Whether exactly one of `this` and `other` is true, by element. */
  xor: Method<typeof nx.logicalXor>;
  /** `!this`, by element. */
  not: Method<typeof nx.logicalNot>;
  /** The same elements in a new shape: `x.reshape([2, -1])` or `x.reshape(2, -1)`. */
  reshape(...shape: [ShapeLike] | SizeLike[]): NDArray;
  /** See `nx.abs`. */
  abs: Method<typeof nx.abs>;
  /** See `nx.argmax`. */
  argmax: Method<typeof nx.argmax>;
  /** See `nx.argmin`. */
  argmin: Method<typeof nx.argmin>;
  /** See `nx.astype`. */
  astype: Method<typeof nx.astype>;
  /** See `nx.dim`. */
  dim: Method<typeof nx.dim>;
  /** See `nx.dot`. */
  dot: Method<typeof nx.dot>;
  /** See `nx.exp`. */
  exp: Method<typeof nx.exp>;
  /** See `nx.expandDims`. */
  expandDims: Method<typeof nx.expandDims>;
  /** See `nx.log`. */
  log: Method<typeof nx.log>;
  /** See `nx.matmul`. */
  matmul: Method<typeof nx.matmul>;
  /** See `nx.max`. */
  max: Method<typeof nx.max>;
  /** See `nx.mean`. */
  mean: Method<typeof nx.mean>;
  /** See `nx.min`. */
  min: Method<typeof nx.min>;
  /** See `nx.prod`. */
  prod: Method<typeof nx.prod>;
  /** See `nx.ravel`. */
  ravel: Method<typeof nx.ravel>;
  /** See `nx.sqrt`. */
  sqrt: Method<typeof nx.sqrt>;
  /** See `nx.square`. */
  square: Method<typeof nx.square>;
  /** See `nx.squeeze`. */
  squeeze: Method<typeof nx.squeeze>;
  /** See `nx.std`. */
  std: Method<typeof nx.std>;
  /** See `nx.sum`. */
  sum: Method<typeof nx.sum>;
  /** See `nx.transpose`. */
  transpose: Method<typeof nx.transpose>;
  /** See `nx.var`. */
  var: Method<typeof nx.var>;
  /** See `nx.slice`. */
  slice: Method<typeof nx.slice>;
  /** See `nx.with`. */
  with: Method<typeof nx.with>;
  /** See `nx.take`. */
  take: Method<typeof nx.take>;
  /** See `nx.flatten`. */
  flatten: Method<typeof nx.flatten>;
  /** See `nx.repeat`. */
  repeat: Method<typeof nx.repeat>;
  /** See `nx.swapaxes`. */
  swapaxes: Method<typeof nx.swapaxes>;
  /** See `nx.clip`. */
  clip: Method<typeof nx.clip>;
  /** See `nx.round`. */
  round: Method<typeof nx.round>;
  /** See `nx.floor`. */
  floor: Method<typeof nx.floor>;
  /** See `nx.ceil`. */
  ceil: Method<typeof nx.ceil>;
  /** See `nx.sign`. */
  sign: Method<typeof nx.sign>;
  /** See `nx.sin`. */
  sin: Method<typeof nx.sin>;
  /** See `nx.cos`. */
  cos: Method<typeof nx.cos>;
  /** See `nx.tanh`. */
  tanh: Method<typeof nx.tanh>;
  /** See `nx.real`. */
  real: Method<typeof nx.real>;
  /** See `nx.imag`. */
  imag: Method<typeof nx.imag>;
  /** See `nx.conj`. */
  conj: Method<typeof nx.conj>;
  /** See `nx.cumsum`. */
  cumsum: Method<typeof nx.cumsum>;
  /** See `nx.cumprod`. */
  cumprod: Method<typeof nx.cumprod>;
  /** See `nx.all`. */
  all: Method<typeof nx.all>;
  /** See `nx.any`. */
  any: Method<typeof nx.any>;
  /** See `nx.ptp`. */
  ptp: Method<typeof nx.ptp>;
  /** See `nx.sort`. It returns a sorted copy. */
  sort: Method<typeof nx.sort>;
  /** See `nx.argsort`. */
  argsort: Method<typeof nx.argsort>;
  /** See `nx.nonzero`. */
  nonzero: Method<typeof nx.nonzero>;
  /** See `nx.diagonal`. */
  diagonal: Method<typeof nx.diagonal>;
  /** See `nx.trace`. */
  trace: Method<typeof nx.trace>;
  /** See `nx.broadcastTo`. */
  broadcastTo: Method<typeof nx.broadcastTo>;
  /** See `nx.copy`. */
  copy: Method<typeof nx.copy>;
}
