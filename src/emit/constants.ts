/** Keeps a file's constants small: a uniform one is not stored at all. */
import { constantsOf, ELEMENTS, Tensor, type Graph, type OpName } from '../ir/index.js';
import { toAttributes } from '../ops/index.js';

/** Below this many bytes, a node that fills a tensor saves too little to be worth reading. */
const MIN_FILL_BYTES = 512;

/** The one element that fills a tensor, if ConstantOfShape can make it at every opset. */
function fillOf(tensor: Tensor): Tensor | undefined {
  const { code, bits } = ELEMENTS[tensor.dtype];
  const width = bits / 8;
  if (code > ELEMENTS.uint64.code || tensor.size * width < MIN_FILL_BYTES) return undefined;
  const { bytes } = tensor;
  for (let i = width; i < bytes.length; i++) if (bytes[i] !== bytes[i - width]) return undefined;
  return new Tensor(tensor.dtype, [1], () => bytes.subarray(0, width));
}

/** Replaces each large constant whose elements are all equal by a node that fills it. */
export function compressConstants(root: Graph): void {
  for (const value of constantsOf(root)) {
    const tensor = value.constant!;
    const fill = fillOf(tensor);
    if (!fill) continue;
    const shape = root.addInitializer(Tensor.ints(tensor.shape));
    const attributes = toAttributes(undefined, { value: fill });
    const [filled] = root.addNode(
      '',
      'ConstantOfShape' satisfies OpName,
      [shape],
      attributes,
      1,
      root.next(root.returns),
    ).outputs;
    filled.type = value.type;
    value.replaceWith(filled);
    root.initializers.delete(value);
  }
}
