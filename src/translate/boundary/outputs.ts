/** What a function returns, as the outputs of a model. */
import type { DType } from '../../api/array/dtypes.js';
import type { NDArray } from '../../api/array/ndarray.js';
import { IndexError, RunError } from '../../ir/errors.js';
import { nxCallee, type Callee } from '../program/builder.js';
import { compare } from '../values/arithmetic.js';
import { broadcastAll, lift, resize } from '../values/axes.js';
import { readCell } from '../values/cells.js';
import { present, truthy } from '../values/coerce.js';
import { freeze } from '../values/heap.js';
import { call, context, errorHere, refuse, unexpected } from '../values/context.js';
import { greatest } from '../values/live-lanes.js';
import { anywhere, arrayAt, isScalar, not, or, pick, same } from '../values/scalars.js';
import { TYPED_ARRAYS } from '../values/typed.js';
import {
  Dense,
  Fields,
  isNullish,
  isPrimitive,
  isWholeArray,
  Maybe,
  NEVER,
  Tuple,
  typeOf,
  type Bool,
  type Num,
  type Primitive,
  type Value,
} from '../values/values.js';
import { isMismatch, toDense } from '../values/combine.js';

/** In the path of an `Output`, stands for every index of an array. */
export const EACH = Symbol('each');

/** One output, and the way to its elements in what the JS function returns. */
export class Output {
  constructor(
    public array: NDArray,
    readonly path: readonly (string | number | typeof EACH)[],
  ) {}
}

interface Position {
  readonly sizes: readonly Num[];
  readonly path: Output['path'];
  readonly typed?: string;
}

class Writer {
  readonly outputs: Output[] = [];
  /** Whether some lane has a result that no tensor can hold. */
  unrepresentable: Bool = false;

  constructor(readonly float: DType) {}

  /** A tree of lists and records around outputs. */
  write(value: Value, at: Position): unknown {
    const inner = (part: Value, key: string | number): unknown =>
      this.write(part, { sizes: at.sizes, path: [...at.path, key] });
    if (value instanceof Fields)
      return Object.fromEntries(Array.from(value.entries, ([key, field]) => [key, inner(field, key)]));
    if (value instanceof Tuple) {
      const list = this.#stacked(value, at.path.length === 0);
      return list ? this.write(list, at) : value.items.map(inner);
    }
    if (value instanceof Dense) return this.#dense(value, at);
    const given = present(value);
    const number = given === NEVER || (isPrimitive(given) && typeOf(given) === 'number');
    if (value instanceof Maybe && !number) {
      this.#forbid(
        value.missing,
        'the result may be undefined, which only a number can show, as NaN.',
        'Return a value in every case.',
      );
      return this.write(given, at);
    }
    if (value instanceof Maybe)
      return this.#leaf(pick<Num>(value.missing, NaN, given === NEVER ? NaN : (given as Num)), at);
    if (value === NEVER || isNullish(value)) return this.#leaf(NaN, at);
    return isPrimitive(value)
      ? this.#leaf(value, at)
      : unexpected(value, 'a number, boolean, string, array or object', 'Return data.');
  }

  /** `return [a, b]` gives two outputs, and so do items that no one array can hold. Any other array is one output. */
  #stacked(list: Tuple, outermost: boolean): Dense | undefined {
    const matrix = list.items.every((item) => item instanceof Tuple && item.literal);
    if ((outermost && list.literal && !matrix) || (list.literal && list.items.some(isWholeArray)))
      return undefined;
    const lengths = list.items
      .filter((item) => item instanceof Tuple || item instanceof Dense)
      .map((item) => (item instanceof Tuple ? item.items.length : item.length));
    if (list.literal && lengths.some((length) => !same(length, lengths[0]))) return undefined;
    try {
      return toDense(list);
    } catch (error) {
      if (list.literal && isMismatch(error)) return undefined;
      throw error;
    }
  }

  #dense(given: Dense, { sizes, path }: Position): unknown {
    let list = lift(given, sizes.length);
    if (!same(list.length, list.size)) {
      const length = greatest(list.length);
      this.#forbid(
        !same(length, list.length) && not(compare('===', list.length, length)),
        'the arrays of the result may differ in length, and a tensor has one.',
        'Pad them to one length.',
      );
      list = resize(list, length, { start: 0 });
    }
    return this.write(list.element, {
      sizes: [...sizes, list.size],
      path: [...path, EACH],
      typed: list.typed,
    });
  }

  #forbid(test: Bool, reason: string, hint: string): void {
    if (test === false) return;
    context().failure ??= errorHere(reason, hint);
    this.unrepresentable = or(this.unrepresentable, anywhere(test));
  }

  #leaf(value: Primitive, { sizes, path, typed }: Position): Output {
    const integers = typed && !typed.startsWith('Float') ? TYPED_ARRAYS.get(typed) : undefined;
    const keeps = typeOf(value) !== 'number' || (isScalar(value) && value.facts.native);
    const output = new Output(broadcastAll(value, sizes, keeps ? undefined : (integers ?? this.float)), path);
    this.outputs.push(output);
    return output;
  }
}

/** ONNX has no assertion, so a run fails by reading past the end of an axis. */
function guard(array: NDArray, failed: NDArray): NDArray {
  const { builder, failure } = context();
  const take = nxCallee('take');
  const run: Callee['run'] = (...args) => {
    try {
      return take.run(...args);
    } catch (cause) {
      if (!(cause instanceof IndexError)) throw cause;
      throw new RunError(
        `the function has no result for these inputs. The first place that can fail is ${failure!.message}`,
        { cause },
      );
    }
  };
  const args = [call('expandDims', array, 0), failed, { axis: 0 }];
  return builder.add({ ...take, run }, args, take.run(...args) as NDArray);
}

/** The tree of outputs for a function's result. Numbers get the dtype `float`. */
export function writeOutputs(result: Value, float: DType): { tree: unknown; outputs: Output[] } {
  const current = context();
  const thrown = truthy(readCell(current.failed) as Value);
  if (thrown === true) throw current.failure;
  if (isNullish(result))
    refuse('the function returns nothing.', 'Return the result. A model cannot change its inputs.');
  const writer = new Writer(float);
  const tree = writer.write(freeze(result), { sizes: current.lanes.map(({ size }) => size), path: [] });
  const failed = or(anywhere(thrown), writer.unrepresentable);
  if (failed === true) throw current.failure;
  if (failed !== false)
    for (const output of writer.outputs) output.array = guard(output.array, arrayAt(failed, 0, 'int64'));
  return { tree, outputs: writer.outputs };
}
