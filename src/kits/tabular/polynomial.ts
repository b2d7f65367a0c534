/** Products of columns. */
import { readOptions, wholeNumber } from '../../arguments/index.js';
import { ArgumentError, LimitError, range } from '../../ir/index.js';
import { apply } from '../../api/array/apply.js';
import type { ArrayLike } from '../../api/array/coerce.js';
import type { NDArray } from '../../api/array/ndarray.js';
import { staticSizeAt } from '../../api/array/sizes.js';
import { inRealFloat } from '../../api/nx/elementwise/lift.js';
import * as o from '../../api/nx/elementwise/operators.js';
import { concat } from '../../api/nx/shape/join.js';
import { padAxis } from '../../api/nx/shape/parts.js';
import { sliceAxis } from '../../api/nx/shape/spans.js';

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
  if (!(least <= greatest) || (greatest === 0 && !includeBias))
    throw new ArgumentError('degree must be a number or [least, greatest], and leave at least one column.');
  const tooMany = (): Error =>
    new LimitError(
      `there may be at most ${MOST_TERMS} products, of a degree up to ${MOST_DEGREE}. Lower the degree.`,
    );
  if (greatest > MOST_DEGREE) throw tooMany();
  return inRealFloat([rows], (x) => {
    const [axis, columns] = [x.ndim - 1, staticSizeAt(x, -1)];
    const blocks = least <= 1 && greatest > 0 ? [x] : [];
    // Each product is one of the degree before, times a column that does not come before its last.
    let [block, lasts, total] = [x, range(columns), columns];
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
      block = o.mul(apply('Gather', [block, parents], { axis }), apply('Gather', [x, factors], { axis }));
      lasts = factors;
      if (d >= least) blocks.push(block);
    }
    const products = blocks.length > 0 ? concat(blocks, axis) : sliceAxis(x, axis, 0, 0);
    return includeBias ? padAxis(products, axis, 1, 0, o.like(x, 1)) : products;
  });
}
