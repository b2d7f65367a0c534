/** After a failed verification: is onnxruntime wrong about the model, and where, or is the model not the function? */
import { upgradeModel } from '../../emit/index.js';
import { evaluateGraph } from '../../evaluate/index.js';
import {
  cloneModel,
  OnnxArrayError,
  printable,
  removeDeadCode,
  Tensor,
  type IrModel,
  type Node,
  type Value,
} from '../../ir/index.js';
import { hasTrait } from '../../ops/index.js';
import type { RuntimeOptions } from '../../runtime/ort.js';
import { withoutZipMaps } from '../../runtime/zip-map.js';
import { nodesUnder } from '../../trace/index.js';
import { describeDivergence, tensorsDiverge } from './compare.js';
import {
  inRunOrder,
  isObservable,
  observe,
  requireObservable,
  runFor,
  toInputs,
  type Inputs,
} from './observe.js';
import { formatPlace, InlinedModel, type NodePlace } from './inlined-model.js';
import { judgeOutputs } from './judge.js';
import { RunLog } from './rounding.js';
import type { Tolerance } from './tolerance.js';

/** Why a verification failed. */
export interface Diagnosis {
  /**
   * `'runtime'`: onnxruntime and the reference kernels diverge at `node`. `'fusion'`: they do so only when onnxruntime
   * may merge that node with others. `'model'`: they agree, so the model is not the function. `'unknown'`: they
   * could not be compared.
   */
  readonly cause: 'runtime' | 'fusion' | 'model' | 'unknown';
  readonly node?: NodePlace;
  /** The call that made the node, such as `nx.max`. A loaded model does not know it. */
  readonly call?: string;
  /** `file:line:column` of that call, for a model compiled with `debug`. */
  readonly location?: string;
  /** The same in sentences. */
  readonly message: string;
}

/** A run in which the function gave `expected` and onnxruntime `actual`. */
export interface FailedRun {
  readonly inputs: readonly (Tensor | undefined)[];
  readonly expected: readonly Tensor[];
  readonly actual: readonly Tensor[];
  /** The positions of the outputs that differ. */
  readonly differing: number[];
}

type Values = ReadonlyMap<string, Tensor>;
type Options = Tolerance & RuntimeOptions;

/** Every value by name, as the reference kernels compute it. */
function referenceValues(inlined: IrModel, inputs: Inputs): Values {
  const model = cloneModel(inlined);
  upgradeModel(model);
  const values = new Map<string, Tensor>();
  const keep = (named: readonly Value[], results: readonly unknown[]): void =>
    named.forEach(({ name }, i) => name && results[i] instanceof Tensor && values.set(name, results[i]));
  const { graph } = model;
  const given = graph.inputs.map(({ name }) => inputs.get(name!));
  keep(
    graph.outputs,
    evaluateGraph(graph, given, { onNode: (node, outputs) => keep(node.outputs, outputs) }),
  );
  return values;
}

/** One model on one set of inputs, in onnxruntime against the reference kernels. */
class DivergenceSearch {
  readonly reference: Values;

  constructor(
    readonly inlined: InlinedModel,
    readonly inputs: Inputs,
    readonly options: Options,
  ) {
    this.reference = referenceValues(inlined.model, inputs);
  }

  /** Undefined where one side has not computed the value. */
  diverges({ name = '' }: Value, seen: Values): boolean | undefined {
    const [expected, actual] = [this.reference.get(name), seen.get(name)];
    return expected && actual && tensorsDiverge(expected, actual, this.options);
  }

  /**
   * The first node that diverges on the way to these outputs. Only values that diverge are followed back, since a model
   * may well hold a node that onnxruntime gets wrong, together with the nodes that put it right.
   */
  async firstDivergence(outputs: readonly Value[]): Promise<Diagnosis | undefined> {
    const { model } = this.inlined;
    const seen = await observe(model, this.inputs, this.options);
    const reached = new Set(outputs);
    const diverged = new Map<Node, Value>();
    for (const value of reached) {
      const [diverges, node] = [this.diverges(value, seen), value.producer];
      if (diverges === false || !node) continue;
      if (diverges) diverged.set(node, value);
      for (const source of node.inputs.concat(node.subgraphs.flatMap((graph) => graph.outputs)))
        if (source) reached.add(source);
    }
    const node = inRunOrder(model.graph).find((candidate) => diverged.has(candidate));
    return node && this.#blame('runtime', node, diverged.get(node)!, seen);
  }

  /** Observing every value stops fusion, so this bisects for the shortest prefix of the nodes that still goes wrong. */
  async firstFusedDivergence(): Promise<Diagnosis | undefined> {
    const { nodes } = this.inlined.model.graph;
    let found: Diagnosis | undefined;
    for (let [good, bad] = [0, nodes.length + 1]; bad - good > 1;) {
      const count = (good + bad) >> 1;
      const model = cloneModel(this.inlined.model);
      const first = model.graph.nodes.slice(0, count);
      const inside = new Set(first.flatMap((node) => [node, ...node.subgraphs.flatMap(nodesUnder)]));
      const ends = first
        .flatMap((node) => node.outputs)
        .filter((value) => isObservable(value) && value.uses.some(({ node }) => !inside.has(node)));
      model.graph.outputs = ends;
      removeDeadCode(model.graph);
      const seen = await runFor(model, ends, this.inputs, this.options);
      const value = ends.findLast((end) => this.diverges(end, seen));
      if (value) found = this.#blame('fusion', nodes[first.indexOf(value.producer!)], value, seen);
      [good, bad] = value ? [good, count] : [count, bad];
    }
    return found;
  }

  #blame(cause: 'runtime' | 'fusion', copy: Node, { name }: Value, seen: Values): Diagnosis {
    const node = this.inlined.placeOf(copy);
    const { call, location } = this.inlined.sourceOf(copy)?.origin ?? {};
    const sides = ['the reference kernels', 'onnxruntime'] as const;
    const how = describeDivergence(this.reference.get(name!)!, seen.get(name!)!, sides, this.options);
    const sentences = [
      `onnxruntime and the reference kernels first diverge at ${formatPlace(node)}: ${how}.`,
      cause === 'fusion' && "They agree on each node alone, so onnxruntime's graph optimiser is the cause.",
      hasTrait(copy, 'random') && 'It draws random numbers, which no two runtimes share.',
      call && location && `It comes from ${printable(call)} at ${printable(location)}.`,
      call && !location && `It comes from ${printable(call)}; compile with { debug: true } to see the line.`,
    ];
    return { cause, node, call, location, message: sentences.filter(Boolean).join(' ') };
  }
}

async function findCause(
  model: IrModel,
  { inputs, actual, differing }: FailedRun,
  options: Options,
): Promise<Diagnosis> {
  requireObservable(model);
  const search = new DivergenceSearch(
    new InlinedModel(withoutZipMaps(model)),
    toInputs(model, inputs),
    options,
  );
  const { outputs } = search.inlined.model.graph;
  const verdicts = judgeOutputs(
    outputs.map(({ name }) => search.reference.get(name!)!),
    actual.map((tensor, i) => (differing.includes(i) ? tensor : undefined)),
    options,
    { reference: () => RunLog.ofModel(model, inputs), model },
  );
  const wrong = differing.filter((i) => verdicts[i]?.mismatches !== 0).map((i) => outputs[i]);
  if (wrong.length === 0) {
    const message =
      'onnxruntime and the reference kernels agree on what the model gives, so the model is not this function.';
    return { cause: 'model', message };
  }
  const found = (await search.firstDivergence(wrong)) ?? (await search.firstFusedDivergence());
  return (
    found ?? {
      cause: 'unknown',
      message:
        'onnxruntime and the reference kernels diverge, but only a little at each node, or not on every run.',
    }
  );
}

/** Runs the model on the reference kernels too. A failure to do so is part of the answer, and hides nothing. */
export async function diagnose(
  model: IrModel,
  run: FailedRun,
  options: Options,
): Promise<Diagnosis | undefined> {
  if (run.expected.length !== run.actual.length) return undefined;
  try {
    return await findCause(model, run, options);
  } catch (error) {
    if (!(error instanceof OnnxArrayError)) throw error;
    return { cause: 'unknown', message: `The node at fault could not be found: ${printable(error.message)}` };
  }
}
