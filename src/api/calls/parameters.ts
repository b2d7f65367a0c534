/** What each function of `nx` takes: its declaration, its positional options, and what it shares with others. */
import { OnnxArrayError } from '../../ir/index.js';
import { labelled } from '../array/label.js';
import { callAs, CASTS } from './casting.js';
import { DECLARED } from './parameters.generated.js';
import { each, POSITIONAL } from './positional.js';
import { parametersOf, type Implementation, type Parameters } from './read.js';

const EITHER = [true, false];
const LAYOUT = { order: ['C', 'F', 'A', 'K'], subok: EITHER };
const ELEMENTWISE = { ...LAYOUT, where: [true] };

/**
 * NumPy's options that only concern memory or speed, with the values at which the result is the same. Arrays are
 * immutable and show no strides, so these are honoured by doing nothing.
 */
const NEUTRAL: Record<string, Parameters['neutral']> = {
  ...each(LAYOUT, 'copy', 'zerosLike', 'onesLike', 'emptyLike', 'fullLike'),
  ...each({ order: ['C', 'F'] }, 'zeros', 'ones', 'empty', 'full', 'eye'),
  ...each({ overwriteInput: EITHER }, 'median', 'quantile', 'percentile'),
  ...each({ overwriteInput: EITHER }, 'nanmedian', 'nanquantile', 'nanpercentile'),
  ...each({ copy: EITHER }, 'reshape', 'meshgrid'),
  astype: { ...LAYOUT, copy: EITHER, casting: ['unsafe'] },
  einsum: { optimize: [...EITHER, 'greedy', 'optimal'] },
  broadcastTo: { subok: EITHER },
  // `nanToNum(x, 0)` gives the same whether the 0 is read as NumPy's `copy` or as the replacement. No other number does.
  nanToNum: { copy: [true, false, 0] },
  setxor1d: { assumeUnique: EITHER },
  unique: { equalNan: [true], sorted: EITHER },
};

const DECLARATIONS = new Map(
  DECLARED.flatMap(([names, operands, options]) =>
    names.split(' ').map((name) => [name, { operands, options }]),
  ),
);

const castsOf = (name: string) =>
  (CASTS as Partial<Record<string, (typeof CASTS)[keyof typeof CASTS]>>)[name];

/** What the function of this name takes, such as `'sum'` or `'linalg.norm'`. */
export function parametersFor(name: string): Parameters {
  const declared = DECLARATIONS.get(name);
  if (!declared)
    throw new OnnxArrayError(`The parameters of nx.${name} are missing. Run npm run nx-parameters.`);
  const casts = castsOf(name);
  return parametersOf(declared.operands, {
    options: { ...declared.options, ...(casts && { dtype: 'string', casting: 'string' }) },
    positional: (POSITIONAL as Partial<Record<string, readonly string[]>>)[name],
    takesObjects: name === 'cond' || name === 'slice',
    neutral: casts && casts !== 'list' ? ELEMENTWISE : NEUTRAL[name],
  });
}

/** The function of this name as users call it, or with `isMethod` as they call it on an array. */
export function entry(
  name: string,
  implementation: (...args: never[]) => unknown,
  role: { isMethod?: boolean; isKit?: boolean } = {},
): Implementation {
  const [fn, parameters, casts] = [implementation as Implementation, parametersFor(name), castsOf(name)];
  const count = parameters.operands.length;
  const withOptions: Implementation | undefined =
    casts && ((...args) => callAs(casts, fn, args.slice(0, count), args[count] as Record<string, unknown>));
  return labelled(`nx.${name}`, fn, { ...role, parameters, withOptions });
}

/** A copy of a module with each function as users call it, in nested modules too. Classes and constants stay. */
export function entriesOf<T extends object>(module: T, isKit = false, prefix = ''): T {
  const members = Object.entries(module).map(([name, member]: [string, unknown]) => {
    if (typeof member === 'function')
      return [name, /^[A-Z]/.test(name) ? member : entry(prefix + name, member as Implementation, { isKit })];
    const nested = typeof member === 'object' && member !== null;
    return [name, nested ? entriesOf(member, isKit, `${prefix}${name}.`) : member];
  });
  return Object.freeze(Object.fromEntries(members)) as T;
}
