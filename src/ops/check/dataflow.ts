/** Names and order: every value is defined once, before it is read, and where its readers can see it. */
import { requireNoCycle } from '../../ir/cycles.js';
import type { Graph, Node, Value } from '../../ir/index.js';
import { quoted } from '../infer/paths.js';
import type { Report } from './report.js';

/** What a graph has defined so far. */
interface Scope {
  readonly graph: Graph;
  readonly outer: Scope | undefined;
  readonly values: Set<Value>;
  readonly names: Map<string, Value>;
  /** The reads, from this graph or one inside it, of values that it defines later. */
  readonly early: [reader: Node, value: Value][];
}

function lookUp(scope: Scope | undefined, name: string | undefined): Value | undefined {
  for (; name && scope; scope = scope.outer) if (scope.names.has(name)) return scope.names.get(name);
  return undefined;
}

function define(report: Report, scope: Scope, value: Value): void {
  scope.values.add(value);
  const { name, producer } = value;
  if (!name) return;
  if (scope.names.has(name)) {
    report.add(
      producer ?? scope.graph,
      `${quoted(value)} is defined twice. Give each value a name of its own.`,
    );
  } else if (producer && lookUp(scope.outer, name)) {
    // ONNX lets only the inputs and initializers of a subgraph do so.
    report.add(producer, `${quoted(value)} shadows a value of an outer graph. Rename one of them.`);
  }
  scope.names.set(name, value);
}

function read(report: Report, scope: Scope, reader: Node, value: Value): void {
  let home: Scope | undefined = scope;
  while (home && home.graph !== value.graph) home = home.outer;
  const role = reader.isReturn ? 'the output' : 'the input';
  if (!value.graph || value.producer?.removed || (home && !value.producer && !home.values.has(value))) {
    report.add(reader, `${role} ${quoted(value)} is not defined by any input, initializer or node.`);
  } else if (!home) {
    report.add(reader, `${role} ${quoted(value)} belongs to a graph that cannot be seen from here.`);
  } else if (!home.values.has(value)) {
    home.early.push([reader, value]);
  } else if (home !== scope && reader.isReturn) {
    report.add(reader, `${role} ${quoted(value)} belongs to an outer graph. Pass it through an Identity.`);
  } else if (home !== scope && value.name) {
    const found = lookUp(scope, value.name);
    if (found?.graph !== value.graph && !found?.producer) {
      report.add(
        reader,
        `${role} ${quoted(value)} is hidden by a subgraph's value of that name. Rename one of them.`,
      );
    }
  }
}

function reportOrder(report: Report, { graph, early }: Scope): void {
  // No order would mend a cycle.
  if (!report.attempt(graph, () => requireNoCycle(graph))) return;
  for (const [reader, value] of early) {
    const maker = report.paths.label(value.producer!);
    report.add(
      reader,
      `${quoted(value)} is read before ${maker} makes it. Put each node after those that it reads.`,
    );
  }
}

/** Checks a graph and those inside it. */
export function checkDataflow(report: Report, graph: Graph, outer?: Scope): void {
  const scope: Scope = { graph, outer, values: new Set(), names: new Map(), early: [] };
  for (const value of graph.inputs) define(report, scope, value);
  for (const value of graph.initializers) if (!scope.values.has(value)) define(report, scope, value);
  for (const node of graph) {
    for (const value of node.inputs) if (value) read(report, scope, node, value);
    for (const subgraph of node.subgraphs) checkDataflow(report, subgraph, scope);
    for (const value of node.outputs) define(report, scope, value);
  }
  for (const value of graph.outputs) read(report, scope, graph.returns, value);
  if (scope.early.length > 0) reportOrder(report, scope);
}
