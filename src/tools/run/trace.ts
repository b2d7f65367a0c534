/** Every value of one run. */
import { readFeeds, type Feeds } from '../../api/feeds.js';
import { irOf, type Model } from '../../api/model.js';
import { inRunOrder, isObservable, observe, requireObservable, toInputs } from '../../api/verify/observe.js';
import { InlinedModel, type NodePlace } from '../../api/verify/inlined-model.js';
import { readOptions } from '../../arguments/index.js';
import { formatType, type ElementType, type Tensor, type Value } from '../../ir/index.js';
import { RUNTIME_OPTIONS, type RuntimeOptions } from '../../runtime/ort.js';
import { formatFigure, statisticsOf, type Statistics } from '../statistics.js';
import { tableLines } from '../table.js';

/** One value of a run. */
export interface TracedValue {
  readonly name: string;
  /** The node that made it; null for an input. */
  readonly node: NodePlace | null;
  /** The whole type, such as `float32[2,4]`. */
  readonly type: string;
  readonly dtype: ElementType;
  /** Null, as are the statistics, for what onnxruntime cannot hand to JavaScript, such as a sequence. */
  readonly shape: readonly number[] | null;
  readonly statistics: Statistics | null;
}

/**
 * Runs a model in onnxruntime and describes its inputs and what each node gives, in order. It follows functions
 * and the branches that are taken. Of a Loop or a Scan it shows the results only.
 */
export async function traceRun(
  model: Model,
  feeds: Feeds = {},
  options?: RuntimeOptions,
): Promise<TracedValue[]> {
  const runtime = readOptions<RuntimeOptions>(RUNTIME_OPTIONS, options);
  requireObservable(irOf(model));
  const inputs = toInputs(model.ir, readFeeds(model.ir, feeds));
  const inlined = new InlinedModel(model.ir);
  const { graph } = inlined.model;
  const seen = await observe(inlined.model, inputs, runtime);
  const describe = ({ name = '', producer, type, dtype }: Value, tensor?: Tensor): TracedValue => ({
    name,
    node: producer ? inlined.placeOf(producer) : null,
    type: formatType(tensor?.type ?? type),
    dtype: tensor?.dtype ?? dtype,
    shape: tensor?.shape ?? null,
    statistics: tensor ? statisticsOf(tensor) : null,
  });
  const made = inRunOrder(graph).flatMap((node) => (node.is('Constant') ? [] : node.outputs));
  const entered = new Set(made.filter(({ name }) => seen.has(name!)).map((value) => value.graph)).add(graph);
  return graph.inputs.concat(made).flatMap((value) => {
    const tensor = seen.get(value.name!);
    const isHidden = value.name && value.producer && entered.has(value.graph) && !isObservable(value);
    return tensor || isHidden ? describe(value, tensor) : [];
  });
}

/** A trace as a table that is safe to print in a terminal. */
export function formatTrace(values: readonly TracedValue[]): string {
  const rows = values.map(({ name, node, type, statistics: s }) => [
    node?.opType ?? '(input)',
    type,
    ...[s?.min, s?.max, s?.nans].map((figure) => formatFigure(figure ?? null)),
    name,
  ]);
  return tableLines([['operator', 'type', 'min', 'max', 'NaN', 'value']].concat(rows)).join('\n');
}
