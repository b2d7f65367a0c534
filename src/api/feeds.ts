/** Checks what a caller feeds a model against the model's inputs. */
import { isRecord, listTensor, warnIfRounded } from '../arguments/index.js';
import {
  ArgumentError,
  DTypeError,
  dtypeOf,
  formatType,
  OnnxArrayError,
  prefixError,
  PRODUCER_NAME,
  requiredInputs,
  ShapeError,
  shapeOf,
  type IrModel,
  type Tensor,
  type Value,
} from '../ir/index.js';
import type { Handle } from '../trace/index.js';
import type { ArrayLike } from './array/coerce.js';
import { NDArray, tensorOf } from './array/ndarray.js';
import { viewTensor } from './array/view.js';

/** A model's inputs, by name or in order. Plain numbers and lists take the input's dtype. */
export type Feeds = Readonly<Record<string, ArrayLike>> | readonly ArrayLike[];

const listed = (values: readonly Value[]): string =>
  values.map(({ name, type }) => `"${name}" (${formatType(type)})`).join(', ') || 'none';

function match(model: IrModel, feeds: unknown): Map<Value, unknown> {
  const required = requiredInputs(model.graph);
  const expected = (): string => `The inputs are: ${listed(required)}.`;
  if (Array.isArray(feeds)) {
    if (feeds.length === required.length) return new Map(required.map((input, i) => [input, feeds[i]]));
    throw new ArgumentError(
      `the list has ${feeds.length} feeds, but needs one for each input. ${expected()}`,
    );
  }
  if (!isRecord(feeds)) {
    throw new ArgumentError(
      `the feeds must be an object by name or a list in order, even for one input. ${expected()}`,
    );
  }
  const inputs = new Map(model.graph.inputs.map((input) => [input.name!, input]));
  const stranger = Object.keys(feeds).find((name) => !inputs.has(name));
  if (stranger !== undefined) throw new ArgumentError(`the model has no input "${stranger}". ${expected()}`);
  const missing = required.find(({ name }) => !Object.hasOwn(feeds, name!));
  if (missing) throw new ArgumentError(`the input "${missing.name}" is missing. ${expected()}`);
  const optional = model.graph.inputs.filter(
    ({ name, initializer }) => initializer && Object.hasOwn(feeds, name!),
  );
  return new Map(required.concat(optional).map((input) => [input, feeds[input.name!]]));
}

function readFeed<T extends Handle>(
  { name, dtype, type }: Value,
  feed: unknown,
  open: (x: NDArray) => T,
): T | Tensor {
  let handle: T | Tensor;
  try {
    const wanted = dtype === 'undefined' ? undefined : dtype;
    handle = feed instanceof NDArray ? open(feed) : (viewTensor(feed)?.copy() ?? listTensor(feed, wanted));
  } catch (error) {
    if (error instanceof OnnxArrayError) prefixError(error, `the input "${name}"`);
    throw error;
  }
  if (Array.isArray(feed) || typeof feed !== 'object')
    warnIfRounded(`the input "${name}"`, dtypeOf(handle.type), feed);
  if (dtype === 'undefined' || dtypeOf(handle.type) === dtype) return handle;
  throw new DTypeError(
    `the input "${name}" must be ${formatType(type)}, but is ${formatType(handle.type)}. Convert it with astype('${dtype}').`,
  );
}

/** Checks the sizes that are known. `sizes` holds those of the names met so far, where names are to be trusted. */
function checkShape(input: Value, { type }: Handle, sizes: Map<string, number> | undefined): void {
  const given = shapeOf(type);
  if (!given || !input.shape) return;
  const misfit = (remedy: string): ShapeError =>
    new ShapeError(
      `the input "${input.name}" must be ${formatType(input.type)}, but is ${formatType(type)}. ${remedy}`,
    );
  if (input.shape.length !== given.length) throw misfit('Reshape it, or give nx.array(data, { shape }).');
  input.shape.forEach((dim, axis) => {
    const size = given[axis];
    if (typeof size !== 'number') return;
    if (typeof dim === 'number' && dim >= 0 && dim !== size)
      throw misfit(`Axis ${axis} needs the size ${dim}.`);
    if (typeof dim !== 'string') return;
    if ((sizes?.get(dim) ?? size) !== size)
      throw misfit(`${dim} is ${sizes?.get(dim)} elsewhere, and must agree.`);
    sizes?.set(dim, size);
  });
}

/**
 * What `open` finds in the array for each of the graph's inputs, which may be traced; undefined for an input that
 * keeps its stored default.
 */
export function readHandles<T extends Handle>(
  model: IrModel,
  feeds: unknown,
  open: (x: NDArray) => T,
): (T | Tensor | undefined)[] {
  const handles = new Map<Value, T | Tensor>();
  // Our graphs rely on equal names being equal sizes. Other producers reuse a name such as "?" for any size.
  const sizes = model.producerName === PRODUCER_NAME ? new Map<string, number>() : undefined;
  for (const [input, feed] of match(model, feeds)) {
    const handle = readFeed(input, feed, open);
    checkShape(input, handle, sizes);
    handles.set(input, handle);
  }
  return model.graph.inputs.map((input) => handles.get(input));
}

/** The tensor for each of the graph's inputs; undefined for one that keeps its stored default. Buffers are copied. */
export function readFeeds(model: IrModel, feeds: unknown): (Tensor | undefined)[] {
  return readHandles(model, feeds, tensorOf);
}
