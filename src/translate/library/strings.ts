/** The members of strings. */
import { toNumber, toText } from '../values/coerce.js';
import { itemOf } from '../values/lists.js';
import { call, context, refuse } from '../values/context.js';
import { isScalar } from '../values/scalars.js';
import { Callable, isConstant, Scalar, Tuple, type Constant, type Value } from '../values/values.js';
import { isArrayMethod } from './arrays.js';
import { newArray } from './iterate.js';
import { joinText } from './operators.js';

/** The methods that are computed while translating, for constant strings. */
const OF_CONSTANTS =
  /^(at|charAt|charCodeAt|codePointAt|concat|endsWith|includes|indexOf|lastIndexOf|padEnd|padStart|repeat|replace|replaceAll|slice|split|startsWith|substring|toLowerCase|toUpperCase|trim|trimEnd|trimStart)$/;

/** The methods of dynamic strings, and their functions in `nx.strings`. */
const OF_INPUTS = new Map([
  ['startsWith', 'startsWith'],
  ['endsWith', 'endsWith'],
  ['includes', 'contains'],
  ['toLowerCase', 'lower'],
  ['toUpperCase', 'upper'],
]);

function refuseMember(name: string): never {
  return refuse(
    `"${name}" cannot be translated for a string that is not a constant.`,
    `These can: ${[...OF_INPUTS.keys()].join(', ')}, with a constant argument. If this is an array of strings, annotate it as string[] in a file or a source text.`,
  );
}

function constantMethod(text: string, name: string, args: readonly Value[]): Value {
  if (!args.every(isConstant)) return refuseMember(name);
  const result = (text[name as 'slice'] as (...args: Constant[]) => Constant | string[]).apply(
    text,
    args as Constant[],
  );
  return Array.isArray(result) ? newArray(result) : result;
}

export function stringMember(text: string | Scalar, key: Value): Value {
  if (key === 'toString') return new Callable(() => text);
  if (!isScalar(text)) {
    if (key === 'length') return text.length;
    if (typeof key !== 'string') return itemOf(new Tuple(text.split('')), toNumber(key));
    return OF_CONSTANTS.test(key)
      ? new Callable((args) => constantMethod(text, key, args))
      : refuseMember(key);
  }
  const name = typeof key === 'string' ? key : 'an index';
  if (isArrayMethod(name) && !(name in String.prototype)) context().onMisread(text, 'list');
  if (name === 'concat') return new Callable((args) => args.map(toText).reduce(joinText, text));
  const target = OF_INPUTS.get(name) ?? refuseMember(name);
  return new Callable((args) => {
    const wanted = name.endsWith('Case') ? 0 : 1;
    if (args.length !== wanted || !args.every((argument) => typeof argument === 'string')) refuseMember(name);
    return new Scalar(call(`strings.${target}`, text.array, ...args), text.depth);
  });
}
