import type { Method, ProductMethod } from '../types/functions.js';
import type { ArrayWith } from '../types/results.js';
import type { ShapeGiven } from '../types/shapes.js';
import type { NDArray } from './ndarray.js';
import type { Order } from '../nx/shape/reshape.js';
import type { ShapeLike, SizeLike } from './sizes.js';

/** The methods of an array. Each is the function of `nx` with the array as its first argument. */
export interface Methods {
  /** The array with its last two axes exchanged. */
  readonly mT: NDArray;
  /** The slices along the first axis, whose size must be static: `const [a, b] = x`. */
  [Symbol.iterator](): Iterator<NDArray>;
  /** `this + other`. */
  add: Method<'add'>;
  /** `this - other`. */
  sub: Method<'subtract'>;
  /** `this * other`. */
  mul: Method<'multiply'>;
  /** `this / other`. */
  div: Method<'divide'>;
  /** `this ** other`. */
  pow: Method<'pow'>;
  /** `-this`. */
  neg: Method<'negative'>;
  /** `this == other`. */
  eq: Method<'equal'>;
  /** `this != other`. */
  ne: Method<'notEqual'>;
  /** `this < other`. */
  lt: Method<'less'>;
  /** `this <= other`. */
  le: Method<'lessEqual'>;
  /** `this > other`. */
  gt: Method<'greater'>;
  /** `this >= other`. */
  ge: Method<'greaterEqual'>;
  /** `this % other`, with the sign of `other`. */
  mod: Method<'remainder'>;
  /** `this / other`, rounded down. */
  floorDiv: Method<'floorDivide'>;
  /** `this && other`, by element. */
  and: Method<'logicalAnd'>;
  /** `this || other`, by element. */
  or: Method<'logicalOr'>;
  /** Whether exactly one of `this` and `other` is true, by element. */
  xor: Method<'logicalXor'>;
  /** `!this`, by element. */
  not: Method<'logicalNot'>;
  /** The same elements in a new shape, counted in NumPy's `order`: `x.reshape([2, -1], { order: 'F' })`. */
  reshape<A extends NDArray, const S extends ShapeLike>(
    this: A,
    shape: S,
    options: { order?: Order },
  ): ArrayWith<A['dtype'], ShapeGiven<S>>;
  /** The same elements in a new shape: `x.reshape([2, -1])` or `x.reshape(2, -1)`. */
  reshape<A extends NDArray, const R extends [ShapeLike] | SizeLike[]>(
    this: A,
    ...shape: R
  ): ArrayWith<A['dtype'], ShapeGiven<R extends [infer Only] ? Only : R>>;
  /** See `nx.abs`. */
  abs: Method<'abs'>;
  /** See `nx.argmax`. */
  argmax: Method<'argmax'>;
  /** See `nx.argmin`. */
  argmin: Method<'argmin'>;
  /** See `nx.astype`. */
  astype: Method<'astype'>;
  /** See `nx.dim`. */
  dim: Method<'dim'>;
  /** See `nx.dot`. */
  dot: ProductMethod<true>;
  /** See `nx.exp`. */
  exp: Method<'exp'>;
  /** See `nx.expandDims`. */
  expandDims: Method<'expandDims'>;
  /** See `nx.log`. */
  log: Method<'log'>;
  /** See `nx.matmul`. */
  matmul: ProductMethod<false>;
  /** See `nx.max`. */
  max: Method<'max'>;
  /** See `nx.mean`. */
  mean: Method<'mean'>;
  /** See `nx.min`. */
  min: Method<'min'>;
  /** See `nx.prod`. */
  prod: Method<'prod'>;
  /** See `nx.ravel`. */
  ravel: Method<'ravel'>;
  /** See `nx.sqrt`. */
  sqrt: Method<'sqrt'>;
  /** See `nx.square`. */
  square: Method<'square'>;
  /** See `nx.squeeze`. */
  squeeze: Method<'squeeze'>;
  /** See `nx.std`. */
  std: Method<'std'>;
  /** See `nx.sum`. */
  sum: Method<'sum'>;
  /** See `nx.transpose`. */
  transpose: Method<'transpose'>;
  /** See `nx.var`. */
  var: Method<'var'>;
  /** See `nx.slice`. */
  slice: Method<'slice'>;
  /** See `nx.with`. */
  with: Method<'with'>;
  /** See `nx.take`. */
  take: Method<'take'>;
  /** See `nx.flatten`. */
  flatten: Method<'flatten'>;
  /** See `nx.repeat`. */
  repeat: Method<'repeat'>;
  /** See `nx.swapaxes`. */
  swapaxes: Method<'swapaxes'>;
  /** See `nx.clip`. */
  clip: Method<'clip'>;
  /** See `nx.round`. */
  round: Method<'round'>;
  /** See `nx.floor`. */
  floor: Method<'floor'>;
  /** See `nx.ceil`. */
  ceil: Method<'ceil'>;
  /** See `nx.sign`. */
  sign: Method<'sign'>;
  /** See `nx.sin`. */
  sin: Method<'sin'>;
  /** See `nx.cos`. */
  cos: Method<'cos'>;
  /** See `nx.tanh`. */
  tanh: Method<'tanh'>;
  /** See `nx.real`. */
  real: Method<'real'>;
  /** See `nx.imag`. */
  imag: Method<'imag'>;
  /** See `nx.conj`. */
  conj: Method<'conj'>;
  /** See `nx.cumsum`. */
  cumsum: Method<'cumsum'>;
  /** See `nx.cumprod`. */
  cumprod: Method<'cumprod'>;
  /** See `nx.all`. */
  all: Method<'all'>;
  /** See `nx.any`. */
  any: Method<'any'>;
  /** See `nx.ptp`. */
  ptp: Method<'ptp'>;
  /** See `nx.sort`. It returns a sorted copy. */
  sort: Method<'sort'>;
  /** See `nx.argsort`. */
  argsort: Method<'argsort'>;
  /** See `nx.nonzero`. */
  nonzero: Method<'nonzero'>;
  /** See `nx.diagonal`. */
  diagonal: Method<'diagonal'>;
  /** See `nx.trace`. */
  trace: Method<'trace'>;
  /** See `nx.broadcastTo`. */
  broadcastTo: Method<'broadcastTo'>;
  /** See `nx.copy`. */
  copy: Method<'copy'>;
}
