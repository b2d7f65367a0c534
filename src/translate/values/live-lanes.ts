/** Which lanes reach this point. Most steps run in every lane; one whose cost the data decides must be masked. */
import { asInteger, compare, extreme } from './arithmetic.js';
import { LENGTH_FACTS, LENGTHS } from './axes.js';
import { truthy } from './coerce.js';
import { call, context } from './context.js';
import { and, arrayAt, convert, isScalar, not, pick, withFacts } from './scalars.js';
import { Scalar, type Bool, type Num, type Value } from './values.js';

/** The lanes in which JS would be here. */
export function liveLanes(): Bool {
  const current = context();
  current.unboundedSteps++;
  const running = not(truthy(current.state.get(current.failed) as Value));
  return current.guards.reduce((live, guard) => and(live, guard()), running);
}

/** The greatest of a count over all lanes, and at least 0. */
export function greatest(count: Num): Num {
  if (!isScalar(count) || count.array.ndim === 0) return count;
  const all = call('concat', [
    call('ravel', arrayAt(count, count.depth, 'float64')),
    call('zeros', [1], 'float64'),
  ]);
  return convert(new Scalar(call('max', all), 0), 'int64', { ...LENGTH_FACTS, range: count.facts.range });
}

/**
 * The length and the size of an axis of `count` items. A count that the data decides may be anything in lanes that are
 * not live, so there it is 0. `count` must be whole where it is positive.
 */
export function extent(count: Num, most = LENGTHS[1]): { length: Num; size: Num } {
  if (!isScalar(count)) return count > 0 ? { length: count, size: count } : { length: 0, size: 0 };
  let length = count.facts.range ? extreme('max', count, 0) : pick<Num>(compare('>', count, 0), count, 0);
  if (!count.facts.sized) length = pick<Num>(liveLanes(), length, 0);
  if (isScalar(length) && !length.facts.whole)
    length = extreme('min', convert(length, 'float64', { exact: true }), most);
  length = asInteger(length, [0, most]);
  // An axis of this length exists from here on, so vectorizing another loop over it takes no more memory.
  if (isScalar(length)) length = withFacts(length, { sized: true, exact: false, native: false });
  const size = greatest(length);
  return { length: count.array.ndim === 0 ? size : length, size };
}
