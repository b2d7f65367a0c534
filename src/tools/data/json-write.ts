/** Outputs as JSON: an object of nested lists, or JSON Lines with an object for each row. */
import { printable, range, sizeOf, type ElementType, type Scalar, type Tensor } from '../../ir/index.js';
import { cellWriter } from './cells.js';
import { rowCount, type Named } from './csv-write.js';

const PIECE_LENGTH = 2 ** 16;

const quote = (text: Scalar): string => printable(JSON.stringify(text));

function elementWriter(dtype: ElementType): (value: Scalar) => string {
  const writeNumber = cellWriter(dtype);
  // JSON has no NaN or infinity, and null would not tell them apart.
  return (value) =>
    typeof value === 'string'
      ? quote(value)
      : typeof value === 'number' && !Number.isFinite(value)
        ? `"${value}"`
        : writeNumber(value);
}

function* nestedLists(tensor: Tensor): Generator<string> {
  const { dtype, shape } = tensor;
  const values = tensor.values();
  const write = elementWriter(dtype);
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

/** The text of a JSON Lines file, in pieces: an object for each index of the first axis. */
export async function* writeJsonLines(batches: AsyncIterable<Named>): AsyncGenerator<string> {
  for await (const outputs of batches) {
    const fields = Array.from(outputs, ([name, tensor]) => {
      const [key, values, write, { shape }] = [
        quote(name),
        tensor.values(),
        elementWriter(tensor.dtype),
        tensor,
      ];
      const item = (index: number, axis: number): string =>
        axis >= shape.length
          ? write(values[index])
          : `[${range(shape[axis]).map((i) => item(index * shape[axis] + i, axis + 1))}]`;
      return (row: number): string => `${key}:${item(row, 1)}`;
    });
    let text = '';
    for (let row = 0, rows = rowCount(outputs); row < rows; row++) {
      text += `{${fields.map((field) => field(row))}}\n`;
      if (text.length < PIECE_LENGTH) continue;
      yield text;
      text = '';
    }
    yield text;
  }
}
