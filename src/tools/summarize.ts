/** What a model is, at a glance. */
import { irOf, type Model } from '../api/model.js';
import { readOptions } from '../arguments/index.js';
import {
  allGraphs,
  byteLength,
  formatModel,
  formatType,
  printable,
  requiredInputs,
  Tensor,
  tensorType,
  type ElementType,
  type Graph,
  type Shape,
  type Value,
} from '../ir/index.js';
import { functionLabel } from '../ops/infer/paths.js';
import { operatorOf, storedData, storedElements, withInferredTypes } from './inspect.js';
import { formatFigure, statisticsOf, type Statistics } from './statistics.js';
import { counted, section } from './table.js';

/** An input or an output, as the file declares it. */
export interface PortSummary {
  readonly name: string;
  /** The whole type, such as `float32[N,4]`. */
  readonly type: string;
  readonly dtype: ElementType;
  /** Null where the rank is unknown, or it is no tensor. */
  readonly shape: Shape | null;
}

/** An initializer or a Constant node. The figures of a sparse one are those of the elements that it stores. */
export interface WeightSummary extends Statistics {
  readonly name: string;
  readonly dtype: ElementType;
  readonly shape: readonly number[];
  readonly sparse: boolean;
  /** True if its external data was not found. It then has no figures. */
  readonly missing?: boolean;
  readonly elements: number;
  readonly bytes: number;
}

/** What `summarize` finds: plain data that survives JSON. Counts include subgraphs and each function's body once. */
export interface ModelSummary {
  /** The main graph's name. */
  readonly name: string;
  readonly irVersion: number;
  /** The version of each domain. */
  readonly opsets: Readonly<Record<string, number>>;
  readonly producer: string;
  readonly docString: string;
  readonly metadata: Readonly<Record<string, string>>;
  /** The inputs that a run must be given. */
  readonly inputs: readonly PortSummary[];
  readonly outputs: readonly PortSummary[];
  readonly functions: readonly string[];
  readonly nodes: number;
  readonly subgraphs: number;
  /** The most frequent first. */
  readonly operators: readonly { readonly operator: string; readonly count: number }[];
  /** The largest first. */
  readonly weights: readonly WeightSummary[];
  /** The elements of all weights. */
  readonly parameters: number;
  readonly weightBytes: number;
  /** The graph as text, with inferred types and shapes. */
  readonly graph: string;
}

/** The options of `formatSummary`. */
export interface FormatSummaryOptions {
  /** How many weights to list; 10 by default. Those that hold NaN are always listed. */
  readonly weights?: number;
  /** Whether to print the graph; true by default. */
  readonly graph?: boolean;
}

/** Long metadata, such as a list of labels, is cut short in the text. */
const MAX_TEXT = 200;

function portSummary({ name = '', type, dtype, shape }: Value): PortSummary {
  return { name, type: formatType(type), dtype, shape: shape ?? null };
}

function bytesOf(tensor: Tensor): number {
  if (tensor.dtype !== 'string') return byteLength(tensor.dtype, tensor.size);
  const encoder = new TextEncoder();
  return (tensor.data as readonly string[]).reduce((sum, text) => sum + encoder.encode(text).length, 0);
}

function weightsOf(graph: Graph): WeightSummary[] {
  return [...graph.initializers].concat(graph.nodes.flatMap((node) => node.outputs)).flatMap((value) => {
    const data = storedData(value);
    if (!data) return [];
    const tensor = storedElements(data);
    return {
      name: value.name ?? '',
      dtype: tensor.dtype,
      shape: data.shape,
      sparse: !(data instanceof Tensor),
      ...(tensor.isMissing && { missing: true }),
      elements: tensor.size,
      bytes: bytesOf(tensor) + (data instanceof Tensor ? 0 : bytesOf(data.indices)),
      ...statisticsOf(tensor),
    };
  });
}

/** A model's signature, metadata, operator counts, weight statistics and graph. It need not be valid. */
export function summarize(model: Model): ModelSummary {
  const ir = irOf(model);
  const inferred = withInferredTypes(ir);
  const graphs = allGraphs(inferred);
  const counts = new Map<string, number>();
  for (const operator of graphs.flatMap((graph) => graph.nodes.map(operatorOf)))
    counts.set(operator, (counts.get(operator) ?? 0) + 1);
  const weights = graphs.flatMap(weightsOf).sort((a, b) => b.bytes - a.bytes);
  return {
    name: ir.graph.name,
    irVersion: ir.irVersion,
    opsets: Object.fromEntries(Array.from(ir.opsets, ([domain, version]) => [domain || 'ai.onnx', version])),
    producer: `${ir.producerName} ${ir.producerVersion}`.trim(),
    docString: ir.extras?.docString ?? '',
    metadata: model.metadata,
    inputs: requiredInputs(ir.graph).map(portSummary),
    outputs: ir.graph.outputs.map(portSummary),
    functions: ir.functions.map(functionLabel),
    nodes: graphs.reduce((sum, graph) => sum + graph.nodeCount, 0),
    subgraphs: graphs.length - 1 - ir.functions.length,
    operators: Array.from(counts, ([operator, count]) => ({ operator, count })).sort(
      (a, b) => b.count - a.count,
    ),
    weights,
    parameters: weights.reduce((sum, weight) => sum + weight.elements, 0),
    weightBytes: weights.reduce((sum, weight) => sum + weight.bytes, 0),
    graph: formatModel(inferred),
  };
}

function shortened(text: string): string {
  return text.length > MAX_TEXT
    ? `${text.slice(0, MAX_TEXT)}... (${counted(text.length, 'character')})`
    : text;
}

function weightLines({ weights, parameters, weightBytes }: ModelSummary, most: number): string[] {
  if (weights.length === 0) return [];
  const shown = weights.filter((weight, i) => i < most || weight.nans > 0);
  const rows = shown.map(({ name, dtype, shape, sparse, missing, min, max, mean, std, zeros, nans }) => [
    name,
    formatType({ ...tensorType(dtype, shape), kind: sparse ? 'sparse' : 'tensor' }),
    ...(missing ? ['missing'] : [min, max, mean, std, zeros, nans].map(formatFigure)),
  ]);
  const totals = [
    counted(weights.length, 'tensor'),
    counted(parameters, 'element'),
    counted(weightBytes, 'byte'),
  ];
  const header = ['name', 'type', 'min', 'max', 'mean', 'std', 'zeros', 'NaN'];
  const rest = weights.length - shown.length;
  return section(`weights (${totals.join(', ')})`, [header].concat(rows)).concat(
    rest > 0 ? `  and ${rest} more` : [],
  );
}

/** A summary as text that is safe to print in a terminal. */
export function formatSummary(summary: ModelSummary, options?: FormatSummaryOptions): string {
  const { weights = 10, graph = true } = readOptions<FormatSummaryOptions>(['weights', 'graph'], options);
  const ports = (list: readonly PortSummary[]): string[][] => list.map(({ name, type }) => [name, type]);
  const opsets = Object.entries(summary.opsets).map((entry) => entry.join(' '));
  const facts = [
    ['format', `IR ${summary.irVersion}`],
    ['opsets', opsets.join(', ')],
    ['producer', summary.producer],
    ['doc', shortened(summary.docString)],
    ['functions', summary.functions.join(', ')],
  ];
  const nested = summary.subgraphs > 0 ? `, ${counted(summary.subgraphs, 'subgraph')}` : '';
  return [
    section(
      `model ${printable(summary.name)}`,
      facts.filter(([, text]) => text),
    ),
    section('inputs', ports(summary.inputs)),
    section('outputs', ports(summary.outputs)),
    section(
      'metadata',
      Object.entries(summary.metadata).map(([key, text]) => [key, shortened(text)]),
    ),
    section(
      `operators (${counted(summary.nodes, 'node')}${nested})`,
      summary.operators.map(({ operator, count }) => [operator, count]),
    ),
    weightLines(summary, weights),
    graph ? [summary.graph] : [],
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n');
}
