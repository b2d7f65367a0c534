/** Puts the common functions of `nx` on `NDArray` as methods. */
import { isRecord } from '../../arguments/index.js';
import { ArgumentError } from '../../ir/index.js';
import { entry, parametersFor } from '../calls/parameters.js';
import { gatherOptions, type Implementation } from '../calls/read.js';
import * as nx from '../nx/index.js';
import { labelled } from './label.js';
import type { Methods } from './method-types.js';
import { NDArray } from './ndarray.js';

/** The function behind each method. */
// prettier-ignore
const METHODS = {
  add: 'add', sub: 'subtract', mul: 'multiply', div: 'divide', pow: 'pow', neg: 'negative',
  eq: 'equal', ne: 'notEqual', lt: 'less', le: 'lessEqual', gt: 'greater', ge: 'greaterEqual',
  abs: 'abs', exp: 'exp', log: 'log', sqrt: 'sqrt', square: 'square', dot: 'dot', matmul: 'matmul',
  sum: 'sum', prod: 'prod', mean: 'mean', var: 'var', std: 'std', max: 'max', min: 'min', argmax: 'argmax', argmin: 'argmin',
  astype: 'astype', dim: 'dim', ravel: 'ravel', squeeze: 'squeeze', expandDims: 'expandDims',
  slice: 'slice', with: 'with', take: 'take', flatten: 'flatten', repeat: 'repeat', swapaxes: 'swapaxes',
  mod: 'remainder', floorDiv: 'floorDivide', and: 'logicalAnd', or: 'logicalOr', xor: 'logicalXor', not: 'logicalNot',
  clip: 'clip', round: 'round', floor: 'floor', ceil: 'ceil', sign: 'sign', sin: 'sin',
  cos: 'cos', tanh: 'tanh', real: 'real', imag: 'imag', conj: 'conj', cumsum: 'cumsum',
  cumprod: 'cumprod', all: 'all', any: 'any', ptp: 'ptp', sort: 'sort', argsort: 'argsort',
  nonzero: 'nonzero', diagonal: 'diagonal', trace: 'trace', broadcastTo: 'broadcastTo', copy: 'copy',
} satisfies Record<Exclude<keyof Methods, 'mT' | 'reshape' | 'transpose' | symbol>, keyof typeof nx>;

function define(name: string | symbol, method: Implementation, kind: 'value' | 'get' = 'value'): void {
  Object.defineProperty(NDArray.prototype, name, { [kind]: method, configurable: true });
}

const methodOf = (name: keyof typeof nx): Implementation =>
  entry(name, nx[name] as Implementation, { isMethod: true });

/** As in NumPy, `x.reshape(2, 3)` is `x.reshape([2, 3])`, and likewise for `transpose`. */
function spreadMethod(name: 'reshape' | 'transpose'): Implementation {
  const [fn, parameters] = [nx[name] as Implementation, parametersFor(name)];
  const spread = (x: NDArray, ...args: unknown[]): unknown => {
    const count = args.findLastIndex((arg) => arg !== undefined && !isRecord(arg)) + 1;
    const isSpread = (count > 1 && !Array.isArray(args[0])) || (count === 0 && name === 'reshape');
    const all = isSpread ? [x, args.slice(0, count), ...args.slice(count)] : [x, ...args];
    return fn(...all.slice(0, parameters.most), gatherOptions(parameters, all.slice(parameters.most)));
  };
  return labelled(`nx.${name}`, spread, { isMethod: true }) as Implementation;
}

/** Makes a method of the class itself refuse arguments, which a reader of NumPy or of JS might well pass. */
function refuseArguments(name: 'item' | 'toArray' | 'toString', remedy: string): void {
  const read: (this: NDArray) => unknown = NDArray.prototype[name];
  define(name, function (this: NDArray, ...args: unknown[]) {
    // NumPy's `item` takes an index, which for the only element is 0.
    if (args.every((arg) => arg === undefined || (name === 'item' && arg === 0 && this.size === 1)))
      return read.call(this);
    throw new ArgumentError(`x.${name}() takes no arguments. ${remedy}`);
  });
}

export function installMethods(): void {
  for (const [name, target] of Object.entries(METHODS)) define(name, methodOf(target));
  define('T', methodOf('transpose'), 'get');
  define('mT', methodOf('matrixTranspose'), 'get');
  const slices = (x: NDArray): Iterator<NDArray> => nx.unstack(x).values();
  define(Symbol.iterator, labelled('nx.unstack', slices, { isMethod: true }) as Implementation);
  for (const name of ['reshape', 'transpose'] as const) define(name, spreadMethod(name));
  refuseArguments('item', 'For one element of many, use x.slice(i, j).item().');
  refuseArguments('toArray', 'Convert with astype or reshape first.');
  refuseArguments('toString', 'Format the elements of x.toArray().');
}
