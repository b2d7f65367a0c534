/** Products of columns. */
import { readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError, LimitError } from '../../ir/errors.js';
import { inRealFloat, range } from '../arrays.js';
import { composite } from '../internals.js';
import { nx, type ArrayLike, type NDArray } from '../library.js';
import { padAxis, sliceAxis, staticSizeAt } from '../sizes.js';

/** The options of `polynomialFeatures`. */
export interface PolynomialOptions {
  /** The greatest degree, by default 2, or `[least, greatest]`. */
  degree?: number | readonly [number, number];
  /** Whether to leave out the products that use a column twice. */
  interactionOnly?: boolean;
  /** Whether the first column is 1; by default true. */
  includeBias?: boolean;
}

const MOST_TERMS = 1_000_000;
const MOST_DEGREE = 1000;
/** Above this degree, gathering every factor of every term repeats too much work. */
const MOST_GATHERED = 4;

/** The products of one degree. Each is one of the degree before, times a column that does not come before its last. */
interface Step {
  readonly parents: readonly number[];
  readonly factors: readonly number[];
}

/** All products of the columns up to a degree, in scikit-learn's order. It needs no fit, but a fixed number of columns. */
export function polynomialFeatures(rows: ArrayLike, options?: number | PolynomialOptions): NDArray {
  const {
    degree = 2,
    interactionOnly,
    includeBias = true,
  } = readOptions<PolynomialOptions>(['degree', 'interactionOnly', 'includeBias'], options);
  const [least, greatest] = (Array.isArray(degree) ? degree : [0, degree]).map((d) =>
    wholeNumber('degree', d, 0),
  );
  if (!(least <= greatest) || [degree].flat().length > 2 || (greatest === 0 && !includeBias))
    throw new ArgumentError('degree must be a number or [least, greatest], and leave at least one column.');
  const tooMany = (): Error =>
    new LimitError(
      `there may be at most ${MOST_TERMS} products, of a degree up to ${MOST_DEGREE}. Lower the degree.`,
    );
  if (greatest > MOST_DEGREE) throw tooMany();
  return inRealFloat([rows], (x) => {
    const [axis, columns] = [x.ndim - 1, staticSizeAt(x, -1)];
    if (greatest > 1 && columns > MOST_TERMS) throw tooMany();
    const steps: Step[] = [];
    let [lasts, total] = [range(columns), columns];
    for (let d = 2; d <= greatest; d++) {
      const [parents, factors]: number[][] = [[], []];
      lasts.forEach((last, parent) => {
        for (let column = interactionOnly ? last + 1 : last; column < columns; column++) {
          if (++total > MOST_TERMS) throw tooMany();
          parents.push(parent);
          factors.push(column);
        }
      });
      if (factors.length === 0) break;
      steps.push({ parents, factors });
      lasts = factors;
    }
    const wanted = <T>(byDegree: T[]): T[] => byDegree.slice(Math.max(least, 1) - 1, greatest);
    const exact = (): NDArray => {
      const all = [x];
      for (const { parents, factors } of steps)
        all.push(all.at(-1)!.take(parents, axis).mul(x.take(factors, axis)));
      const blocks = wanted(all);
      const products = blocks.length > 0 ? nx.concat(blocks, axis) : sliceAxis(x, axis, 0, 0);
      return includeBias ? padAxis(products, axis, 1, 0, 1) : products;
    };
    // With a column of ones in front, every term has as many factors as the degree.
    const native = (): NDArray => {
      const all = [range(columns).map((column) => [column + 1])];
      for (const { parents, factors } of steps)
        all.push(parents.map((parent, i) => [...all.at(-1)![parent], factors[i] + 1]));
      const terms = (includeBias ? [[] as number[]] : []).concat(wanted(all).flat());
      const withOne = padAxis(x, axis, 1, 0, 1);
      return range(all.length)
        .map((i) =>
          withOne.take(
            terms.map((term) => term[i] ?? 0),
            axis,
          ),
        )
        .reduce((product, factor) => product.mul(factor));
    };
    return steps.length > 0 && greatest <= MOST_GATHERED ? composite('rounding', { exact, native }) : exact();
  });
}
