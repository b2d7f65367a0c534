/** Outputs as JSON: an object of nested lists, with a line for each index of the first axis. */
import { printable, sizeOf, type Scalar, type Tensor } from '../../ir/index.js';
import { cellWriter } from './cells.js';
import type { Named } from './csv-write.js';

const PIECE_LENGTH = 2 ** 16;

const quote = (text: Scalar): string => printable(JSON.stringify(text));

function* nestedLists(tensor: Tensor): Generator<string> {
  const { dtype, shape } = tensor;
  const values = tensor.values();
  const writeNumber = cellWriter(dtype);
  // JSON has no NaN or infinity, and null would not tell them apart.
  const write = (value: Scalar): string =>
    typeof value === 'string'
      ? quote(value)
      : typeof value === 'number' && !Number.isFinite(value)
        ? `"${value}"`
        : writeNumber(value);
  let text = '';
  function* walk(axis: number, offset: number): Generator<string> {
    const [open, between, close] =
      axis === 0 && shape.length > 1 && shape[0] > 0 ? ['[\n    ', ',\n    ', '\n  ]'] : ['[', ', ', ']'];
    const stride = sizeOf(shape.slice(axis + 1));
    text += open;
    for (let i = 0; i < shape[axis]; i++) {
      if (i > 0) text += between;
      if (axis === shape.length - 1) text += write(values[offset + i]);
      else yield* walk(axis + 1, offset + i * stride);
      if (text.length < PIECE_LENGTH) continue;
      yield text;
      text = '';
    }
    text += close;
  }
  if (shape.length === 0) text = write(values[0]);
  else yield* walk(0, 0);
  yield text;
}

/** The text of a JSON file, in pieces. Integers have every digit; NaN and the infinities are strings. */
export function* writeJson(outputs: Named): Generator<string> {
  let before = '\n';
  yield '{';
  for (const [name, tensor] of outputs) {
    yield `${before}  ${quote(name)}: `;
    yield* nestedLists(tensor);
    before = ',\n';
  }
  yield '\n}\n';
}
