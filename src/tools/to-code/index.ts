/** A model as the TypeScript that builds it. */
import { irOf, type Model } from '../../api/model.js';
import { describeValue } from '../../arguments/index.js';
import { DIM, GRAPH, MODEL, TYPE } from '../../codec/fields.js';
import { ensureNames } from '../../codec/naming.js';
import { wireOf } from '../../codec/wire.js';
import {
  allGraphs,
  ArgumentError,
  cloneModel,
  PRODUCER_NAME,
  rootGraphs,
  type IrFunction,
  type IrModel,
  type Value,
} from '../../ir/index.js';
import { findProblems } from '../../ops/index.js';
import { valuesOf } from '../find-value.js';
import { Constants } from './constants.js';
import { GraphWriter } from './graphs.js';
import { list, notes, object, optionalText, text, type Entry } from './literals.js';

/** What `toCodeWithWeights` gives. */
export interface CodeWithWeights {
  readonly code: string;
  /** The content of the side file. It is empty, and the code does not read it, if no weight is large. */
  readonly weights: Uint8Array;
}

function opsetOptions(opsets: ReadonlyMap<string, number>): Entry[] {
  const others = [...opsets].flatMap(([domain, version]): Entry[] =>
    domain ? [[domain, String(version)]] : [],
  );
  return [
    ['opset', String(opsets.get('') ?? null)],
    ['opsets', others.length > 0 ? object(others) : undefined],
  ];
}

/**
 * Whether the builder may check the model as it goes. With its checks on it refuses or mends some things that files
 * hold, such as a branch that returns an outer value, and the model would not come back as it was.
 */
function isCheckable(model: IrModel): boolean {
  const { nodes, inputs, outputs } = model.graph;
  const names = nodes.flatMap(({ name }) => name || []);
  return (
    model.functions.length === 0 &&
    nodes.every((node) => node.subgraphs.length === 0) &&
    new Set(names).size === names.length &&
    new Set(outputs).size === outputs.length &&
    inputs.concat(outputs).every((value) => value.type) &&
    findProblems(model).length === 0
  );
}

function writeFunction(writer: GraphWriter, fn: IrFunction): string {
  const [b, variable] = [writer.variable('functionBody'), writer.variable('localFunction')];
  writer.lines.push(`const ${b} = start(${object([...opsetOptions(fn.opsets), ['check', 'false']])});`);
  writer.graph(fn.body, b, fn.opsets, '', false);
  const attributes = Array.from(fn.attributes, ([name, fallback]): Entry => {
    if (!fallback) return [name, 'null'];
    return [
      name,
      object([
        ['type', text(fallback.type)],
        ['default', writer.value(fallback, fn.opsets)],
      ]),
    ];
  });
  const options = object([
    ['domain', text(fn.domain)],
    ['overload', optionalText(fn.overload)],
    ['attributes', attributes.length > 0 ? object(attributes) : undefined],
    ...notes(fn.extras),
  ]);
  writer.lines.push(`const ${variable} = ${b}.toFunction(${text(fn.name)}, ${options});`, '');
  return variable;
}

function writeModule(original: IrModel, constants: Constants): string {
  const model = cloneModel(original);
  rootGraphs(model).forEach(ensureNames);
  const { graph } = model;
  const writer = new GraphWriter([], constants);
  const functions = model.functions.map((fn) => writeFunction(writer, fn));
  const graphNotes = notes(graph.extras);
  const options = object([
    ...opsetOptions(model.opsets),
    ['irVersion', String(model.irVersion)],
    ['name', optionalText(graph.name)],
    ['producerName', model.producerName === PRODUCER_NAME ? undefined : text(model.producerName)],
    ['producerVersion', optionalText(model.producerVersion)],
    ...notes(model.extras),
    ['graph', graphNotes.length > 0 ? object(graphNotes) : undefined],
    ['functions', functions.length > 0 ? list(functions) : undefined],
    ['check', isCheckable(model) ? undefined : 'false'],
  ]);
  writer.lines.push(`const graph = start(${options});`);
  writer.graph(graph, 'graph', model.opsets, '');
  const losses = lossesOf(model);
  const head = [
    ...(losses.length > 0
      ? [`// The original also holds what this code does not rebuild: ${losses.join(', ')}.`]
      : []),
    ...constants.imports(),
    `import { ${writer.hasSubgraphs ? 'g, ' : ''}start } from ${text(PRODUCER_NAME)};`,
  ];
  const parts = [head, constants.definitions(), writer.lines, ['export default graph.toOnnx();\n']];
  return parts.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n');
}

/**
 * A TypeScript module, on the light builder, whose default export is the model again: the same nodes, names, types
 * and bits. Weights of more than 64 elements are written in base64, up to 128 MiB in all.
 *
 * @example
 * await writeFile('model.ts', toCode(model));
 */
export function toCode(model: Model): string {
  return writeModule(irOf(model), new Constants());
}

/** As `toCode`, but weights of more than 64 elements go in a side file, which the code reads from its folder in Node. */
export function toCodeWithWeights(model: Model, fileName: string): CodeWithWeights {
  if (typeof fileName !== 'string' || /^\.{0,2}$|[/\\\p{Cs}\0]/u.test(fileName))
    throw new ArgumentError(
      `the side file needs a name with no folder, such as 'weights.bin', not ${describeValue(fileName)}.`,
    );
  const constants = new Constants(fileName);
  return { code: writeModule(irOf(model), constants), weights: constants.weights() };
}

const MODEL_FIELDS = new Map([
  [4, "the model's domain"],
  [5, "the model's version"],
]);
/** `denotation`, in a type and in a dimension. */
const [TYPE_DENOTATION, DIM_DENOTATION] = [6, 3];

type Kept = NonNullable<ReturnType<typeof wireOf>>['kept'];

/** The numbers of the kept fields that hold more than 0 or an empty string. */
const fieldsSet = (kept: Kept = []): number[] =>
  kept.filter(({ source, start, end }) => end - start > 2 || source[end - 1] !== 0).map(({ field }) => field);

function hasDenotation({ type }: Value): boolean {
  const wire = wireOf(TYPE, type?.extras);
  const inDims = wire?.dims?.some((dim) => fieldsSet(wireOf(DIM, dim)?.kept).includes(DIM_DENOTATION));
  return fieldsSet(wire?.kept).includes(TYPE_DENOTATION) || Boolean(inDims);
}

/** What this model holds and the builder cannot state. None of it bears on what the model computes. */
function lossesOf(model: IrModel): string[] {
  const wire = wireOf(MODEL, model.extras);
  const graphs = allGraphs(model);
  const losses = [
    ...fieldsSet(wire?.kept).map((field) => MODEL_FIELDS.get(field) ?? 'fields of a newer format'),
    wire?.training?.length && 'training information',
    graphs.some((graph) => fieldsSet(wireOf(GRAPH, graph.extras)?.kept).length > 0) &&
      'annotations of graphs',
    graphs.some((graph) => valuesOf(graph).some(hasDenotation)) && 'denotations',
    model.functions.some(({ body }) => valuesOf(body).some((value) => value.declared)) &&
      'the types inside functions',
  ];
  return [...new Set(losses.filter((loss) => typeof loss === 'string'))];
}
