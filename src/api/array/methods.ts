/** Puts the common functions of `nx` on `NDArray` as methods. */
import * as nx from '../nx/index.js';
import { labelled } from './label.js';
import type { Methods } from './method-types.js';
import { NDArray } from './ndarray.js';
import type { ShapeLike, SizeLike } from './sizes.js';

type Implementation = (x: NDArray, ...rest: never[]) => unknown;

/** The function behind each method. */
// prettier-ignore
const METHODS = {
  add: 'add', sub: 'subtract', mul: 'multiply', div: 'divide', pow: 'pow', neg: 'negative',
  eq: 'equal', ne: 'notEqual', lt: 'less', le: 'lessEqual', gt: 'greater', ge: 'greaterEqual',
  abs: 'abs', exp: 'exp', log: 'log', sqrt: 'sqrt', square: 'square', dot: 'dot', matmul: 'matmul',
  sum: 'sum', prod: 'prod', mean: 'mean', var: 'var', std: 'std', max: 'max', min: 'min', argmax: 'argmax', argmin: 'argmin',
  astype: 'astype', dim: 'dim', ravel: 'ravel', transpose: 'transpose', squeeze: 'squeeze', expandDims: 'expandDims',
  slice: 'slice', with: 'with', take: 'take', flatten: 'flatten', repeat: 'repeat', swapaxes: 'swapaxes',
  mod: 'remainder', floorDiv: 'floorDivide', and: 'logicalAnd', or: 'logicalOr', xor: 'logicalXor', not: 'logicalNot',
  clip: 'clip', round: 'round', floor: 'floor', ceil: 'ceil', sign: 'sign', sin: 'sin',
  cos: 'cos', tanh: 'tanh', real: 'real', imag: 'imag', conj: 'conj', cumsum: 'cumsum',
  cumprod: 'cumprod', all: 'all', any: 'any', ptp: 'ptp', sort: 'sort', argsort: 'argsort',
  nonzero: 'nonzero', diagonal: 'diagonal', trace: 'trace', broadcastTo: 'broadcastTo', copy: 'copy',
} satisfies Record<Exclude<keyof Methods, 'mT' | 'reshape' | symbol>, keyof typeof nx>;

function define(
  name: string | symbol,
  call: string,
  fn: Implementation,
  kind: 'value' | 'get' = 'value',
): void {
  Object.defineProperty(NDArray.prototype, name, { [kind]: labelled(call, fn, true), configurable: true });
}

export function installMethods(): void {
  for (const [name, target] of Object.entries(METHODS)) define(name, `nx.${target}`, nx[target]);
  define('T', 'nx.transpose', nx.transpose, 'get');
  define('mT', 'nx.matrixTranspose', nx.matrixTranspose, 'get');
  define(Symbol.iterator, 'nx.unstack', (x) => nx.unstack(x).values());
  define('reshape', 'nx.reshape', (x, ...shape: ShapeLike[]) =>
    nx.reshape(x, shape.length === 1 ? shape[0] : (shape as SizeLike[])),
  );
}
