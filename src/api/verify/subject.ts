/** The function that a model is compared with: how it takes the model's inputs, and which result is which output. */
import { listTensor } from '../../arguments/index.js';
import { targetOf } from '../../emit/index.js';
import { canEvaluate, MissingKernelError } from '../../evaluate/index.js';
import {
  allGraphs,
  ArgumentError,
  isFloat,
  requiredInputs,
  ShapeError,
  type IrModel,
  type Tensor,
} from '../../ir/index.js';
import type { RuntimeOptions } from '../../runtime/ort.js';
import { Session } from '../../runtime/session.js';
import { calleeAmong, conceding, concrete } from '../../trace/index.js';
import { fromPairs, toPairs } from '../array/apply.js';
import { NDArray } from '../array/ndarray.js';
import { watchingTables } from '../array/sorted-tables.js';
import { buildTree, leafKeys, type Structure } from '../array/tree.js';
import { viewTensor } from '../array/view.js';
import { isMarkedComplex } from '../complex-inputs.js';
import { readFeeds, type Feeds } from '../feeds.js';
import { functionInfoOf } from '../function-info.js';
import { overriddenInputs, type Model } from '../model.js';
import { spec } from '../spec.js';
import { toOnnx } from '../to-onnx.js';
import { readResult, type Traceable } from '../trace-function.js';
import { watchingCorners } from './corners.js';
import { RunLog } from './rounding.js';

/** Whether a function takes a model's inputs one by one, or as one object. */
export type CallStyle = 'list' | 'record';

/** One set of inputs, and what the function makes of them, in the order of the model's outputs. */
export interface Trial {
  readonly inputs: readonly (Tensor | undefined)[];
  readonly expected: readonly Tensor[];
  /** Whether the function searched a table that was not sorted. */
  readonly metUnsorted?: boolean;
  /** Whether it met a NaN or a zero divisor that the model's target assumes away. */
  readonly metCorner?: boolean;
  /** Runs the function again, to log its operators. */
  readonly log: () => RunLog | undefined;
}

/** The ways in which the function may take its arguments, the likeliest first. */
function argumentStructures(fn: Traceable, model: Model, call: CallStyle | undefined): Structure[] {
  if (!call && model.calling) return [model.calling.structure];
  const names = model.inputs.map(({ name }) => name);
  const [list, record] = [names.map(() => null), [new Map(names.map((name) => [name, null]))]];
  if (call) return [call === 'record' ? record : list];
  if (fn.length !== 1 || names.length === 0) return [list];
  if (names.length > 1) return [record];
  // An array has properties such as `data` and `size`, so a function that wants an object may not notice one.
  return names[0] in NDArray.prototype ? [record, list] : [list, record];
}

/** For each output, the position of its result: by name where there is one, and the rest in order. */
function matchResults(model: Model, keys: readonly (string | undefined)[]): number[] {
  const positions = new Map(keys.flatMap((key, i) => (key === undefined ? [] : [[key, i]])));
  const names = model.outputs.map(({ name }) => name);
  const inputs = new Set(model.inputs.map(({ name }) => name));
  const unsuffixed = names
    .map((name) => name.replace(/_out(_\d+)?$/, ''))
    .map((key) => inputs.has(key) && key);
  const compiled = model.calling?.resultKeys ?? [];
  const keepsKeys = compiled.length > 0 && compiled.every((key) => positions.has(key!));
  const order = names.map((): number | undefined => undefined);
  for (const candidates of keepsKeys ? [compiled] : [names, unsuffixed]) {
    candidates.forEach((key, i) => {
      if (!key || order[i] !== undefined) return;
      order[i] = positions.get(key);
      positions.delete(key);
    });
  }
  const taken = new Set(order);
  const free = keys.flatMap((_, i) => (taken.has(i) ? [] : i)).reverse();
  return order.map((position) => position ?? free.pop()!);
}

/** The operators of a model that only a runtime can compute. */
function operatorsWithoutKernel(model: IrModel): string[] {
  const callee = calleeAmong(model.functions);
  return allGraphs(model)
    .flatMap((graph) => graph.nodes)
    .filter((node) => !canEvaluate(node.domain, node.opType) && !callee(node))
    .map(({ opType }) => opType);
}

export class Subject {
  /** The operators for want of whose kernels the function had to run in onnxruntime. */
  readonly withoutKernel = new Set<string>();
  #structures: Structure[];

  constructor(
    private readonly fn: Traceable,
    private readonly model: Model,
    private readonly options: RuntimeOptions & { readonly call?: CallStyle },
  ) {
    this.#structures = argumentStructures(fn, model, options.call);
  }

  /** Calls the function on concrete arrays, or its reference if it has one. */
  async run(feeds: Feeds): Promise<Trial> {
    const { ir } = this.model;
    const inputs = readFeeds(ir, feeds);
    const [overridden] = overriddenInputs(ir, inputs).map((i) => ir.graph.inputs[i]);
    if (overridden)
      throw new ArgumentError(
        `the input "${overridden.name}" has a default, and the function does not get it. Leave it out.`,
      );
    const tensors = inputs.filter((tensor) => tensor !== undefined);
    const target = targetOf(ir);
    // A composite is judged in the form that the model has.
    const compute = (structure: Structure): Tensor[] =>
      conceding(target.concessions, () => this.#compute(structure, tensors, feeds));
    try {
      const [[expected, metUnsorted], metCorner] = watchingCorners(target, () =>
        watchingTables(() => this.#inFirstFittingStyle(compute)),
      );
      return {
        inputs,
        expected,
        metUnsorted,
        metCorner,
        log: () => RunLog.of(tensors, () => compute(this.#structures[0])),
      };
    } catch (error) {
      if (!(error instanceof MissingKernelError)) throw error;
      return { inputs, expected: await this.#runInRuntime(tensors), log: () => undefined };
    }
  }

  /** A file does not say whether its one input came in an object. The first style that the function takes is kept. */
  #inFirstFittingStyle(compute: (structure: Structure) => Tensor[]): Tensor[] {
    const errors: unknown[] = [];
    for (const structure of this.#structures) {
      try {
        const results = compute(structure);
        this.#structures = [structure];
        return results;
      } catch (error) {
        if (error instanceof MissingKernelError) this.#structures = [structure];
        if (this.#structures.length === 1) throw this.#explained(error);
        errors.push(error);
      }
    }
    // The style that fits gets further than to complain of its argument.
    const isMisfit = (error: unknown): boolean =>
      error instanceof TypeError || error instanceof ArgumentError;
    throw (
      errors.find((error) => error instanceof ShapeError) ??
      errors.find((error) => !isMisfit(error)) ??
      this.#explained(errors[0])
    );
  }

  #explained(error: unknown): unknown {
    if (!(error instanceof TypeError) || (this.model.calling && !this.options.call)) return error;
    const names = this.model.inputs.map(({ name }) => `"${name}"`).join(', ');
    return new ArgumentError(
      `the function fails on the model's inputs (${error.message}). It must take ${names} in order, or as one object: say which with { call }.`,
      { cause: error },
    );
  }

  #arrays(pairs: readonly NDArray[]): NDArray[] {
    return requiredInputs(this.model.ir.graph).map((input, i) =>
      isMarkedComplex(input) ? fromPairs(pairs[i]) : pairs[i],
    );
  }

  #inOutputOrder(result: unknown): NDArray[] {
    const { arrays, structure } = readResult(result);
    if (arrays.length !== this.model.outputs.length) return arrays;
    return matchResults(this.model, leafKeys(structure)).map((position) => arrays[position]);
  }

  #compute(structure: Structure, tensors: readonly Tensor[], feeds: Feeds): Tensor[] {
    const arrays = this.#arrays(tensors.map((tensor) => new NDArray(tensor)));
    const args = buildTree(structure, arrays) as never[];
    const reference = functionInfoOf(this.fn)?.reference;
    const result = reference ? reference(args, this.#unrounded(arrays, feeds)) : this.fn(...args);
    return this.#inOutputOrder(result).map((array) => concrete(toPairs(array).handle));
  }

  /** The float64 twins of the arrays that were made from plain JS numbers. */
  #unrounded(arrays: readonly NDArray[], feeds: Feeds): Map<NDArray, NDArray> {
    const twins = new Map<NDArray, NDArray>();
    this.model.inputs.forEach(({ name, dtype }, i) => {
      const feed: unknown = Array.isArray(feeds) ? feeds[i] : (feeds as Record<string, unknown>)[name];
      if (isFloat(dtype) && !(feed instanceof NDArray) && !viewTensor(feed))
        twins.set(arrays[i], new NDArray(listTensor(feed, 'float64')));
    });
    return twins;
  }

  /** The function with no optimiser, ours or onnxruntime's. That checks the model, but not the runtime. */
  async #runInRuntime(tensors: readonly Tensor[]): Promise<Tensor[]> {
    const traceable = (...pairs: NDArray[]): NDArray[] =>
      this.#inOutputOrder(this.fn(...(buildTree(this.#structures[0], this.#arrays(pairs)) as never[])));
    const signature = tensors.map((tensor) => spec(new NDArray(tensor).dtype, tensor.shape));
    const { ir } = toOnnx(traceable, signature, { optimize: 'none', target: targetOf(this.model.ir).name });
    for (const opType of operatorsWithoutKernel(ir)) this.withoutKernel.add(opType);
    const { runtime, sessionOptions } = this.options;
    const unoptimized = { ...sessionOptions, graphOptimizationLevel: 'disabled' };
    const session = await Session.open(ir, { runtime, sessionOptions: unoptimized });
    try {
      return await session.run(tensors);
    } finally {
      await session.release();
    }
  }
}
