/** Products of columns. */
import { readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError, LimitError } from '../../ir/errors.js';
import { inRealFloat, range } from '../arrays.js';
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
    const blocks = least <= 1 && greatest > 0 ? [x] : [];
    // Each product is one of the degree before, times a column that does not come before its last.
    let [block, lasts, total] = [x, range(greatest > 1 ? columns : 0), columns];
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
      block = block.take(parents, axis).mul(x.take(factors, axis));
      lasts = factors;
      if (d >= least) blocks.push(block);
    }
    const products = blocks.length > 0 ? nx.concat(blocks, axis) : sliceAxis(x, axis, 0, 0);
    return includeBias ? padAxis(products, axis, 1, 0, 1) : products;
  });
}
