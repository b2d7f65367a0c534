import { formatShape, broadcastShapes, type Dim, type Shape } from '../../ir/index.js';
import type { InferContext, OutputFacts } from './context.js';

/** The labels of one operand. `at` is where its ellipsis stands among them, or -1. */
interface Term {
  readonly labels: readonly string[];
  readonly at: number;
}

function parseTerm(c: InferContext, text: string): Term {
  const letters = text.replace('...', '');
  if (!/^[a-zA-Z]*$/.test(letters)) {
    c.badAttribute('equation', `made of terms with letters and at most one "...", not "${text}"`);
  }
  return { labels: [...letters], at: text.indexOf('...') };
}

/** With no arrow, the result has the ellipsis and then the labels that occur once, in alphabetical order. */
function implicitResult(terms: readonly Term[]): Term {
  const labels = terms.flatMap((term) => term.labels).sort();
  return { labels: labels.filter((label, i) => label !== labels[i - 1] && label !== labels[i + 1]), at: 0 };
}

/** The rule of Einsum. As in NumPy, a label of size 1 stretches to match another operand. */
export function inferEinsum(c: InferContext): OutputFacts {
  const [left, right, ...rest] = c.string('equation').replace(/\s/g, '').split('->');
  if (rest.length > 0) c.badAttribute('equation', 'written with at most one "->"');
  const terms = left.split(',').map((text) => parseTerm(c, text));
  if (terms.length !== c.inputs.length)
    c.fail(`the equation has ${terms.length} terms for ${c.inputs.length} operands`);
  const sizes = new Map<string, Dim>();
  let batch: Shape | undefined = [];
  for (const [i, { labels, at }] of terms.entries()) {
    const shape = c.shape(i);
    const extra = shape ? shape.length - labels.length : 0;
    if (extra < 0 || (extra > 0 && at < 0)) {
      c.fail(`operand ${i} has ${shape?.length} dimensions, but its term has ${labels.length} labels`);
    }
    if (at >= 0) {
      const own = shape?.slice(at, at + extra);
      batch =
        batch &&
        own &&
        (broadcastShapes(batch, own) ??
          c.fail(`"..." stands for both ${formatShape(batch)} and ${formatShape(own)}`));
    }
    const ownSizes = new Map<string, Dim>();
    labels.forEach((label, k) => {
      const size = shape?.[k < at ? k : k + extra] ?? null;
      ownSizes.set(label, c.same(ownSizes.get(label) ?? null, size, `the sizes of "${label}"`));
    });
    for (const [label, size] of ownSizes) {
      const earlier = sizes.has(label) ? (sizes.get(label) as Dim) : 1;
      const [both] =
        broadcastShapes([earlier], [size]) ?? c.fail(`the sizes of "${label}" are ${earlier} and ${size}`);
      sizes.set(label, both);
    }
  }
  const { labels, at } = right === undefined ? implicitResult(terms) : parseTerm(c, right);
  const shape = labels.map((label, i) => {
    if (!sizes.has(label) || labels.indexOf(label) < i) {
      c.badAttribute('equation', `such that "${label}" occurs in an operand, and only once in the result`);
    }
    return sizes.get(label) as Dim;
  });
  return { shape: at < 0 ? shape : batch && shape.slice(0, at).concat(batch, shape.slice(at)) };
}
