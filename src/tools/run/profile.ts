/** The time that each node takes, from onnxruntime's own profiler. */
import { readFeeds, type Feeds } from '../../api/feeds.js';
import { irOf, overriddenInputs, withoutDefaults, type Model } from '../../api/model.js';
import { formatPlace, InlinedModel, type NodePlace } from '../../api/verify/inlined-model.js';
import { requireObservable } from '../../api/verify/observe.js';
import { readOptions, wholeNumber } from '../../arguments/index.js';
import { LimitError, type IrModel, type Node, type Tensor } from '../../ir/index.js';
import { RUNTIME_OPTIONS, type RuntimeOptions } from '../../runtime/ort.js';
import { platform } from '../../runtime/platform.js';
import { Session } from '../../runtime/session.js';
import { nodesUnder } from '../../trace/index.js';
import { counted, section } from '../table.js';

/** The options of `profile`. */
export interface ProfileOptions extends RuntimeOptions {
  /** How many runs are timed, after one to warm up; 5 by default. */
  readonly runs?: number;
}

/** The time of one node in a run, on average. */
export interface NodeTime {
  /** Null for a node that the model lacks, such as a Cast that onnxruntime puts around float16. */
  readonly node: NodePlace | null;
  readonly opType: string;
  /** The execution provider that ran it, such as `'cpu'` or `'webgpu'`. */
  readonly provider: string;
  /** How often it runs: more than once in a loop or a function. */
  readonly calls: number;
  /** For all its calls. The time of an If, a Loop or a Scan excludes that of the nodes in it. */
  readonly milliseconds: number;
}

/** What `profile` measures. */
export interface Profile {
  readonly runs: number;
  /** The sum over all nodes. */
  readonly milliseconds: number;
  /** The slowest first. */
  readonly nodes: readonly NodeTime[];
  /** The same by operator and provider. */
  readonly operators: readonly Omit<NodeTime, 'node'>[];
}

/** One entry of the profile. Times are in microseconds, and entries come in the order in which they end. */
interface Span {
  readonly cat: string;
  readonly name: string;
  readonly ts: number;
  dur: number;
  readonly args: { readonly op_name: string; readonly provider: string };
}

const SUFFIX = '_kernel_time';

async function record(
  model: IrModel,
  inputs: readonly (Tensor | undefined)[],
  runs: number,
  { runtime, sessionOptions }: RuntimeOptions,
): Promise<Span[]> {
  const text = await platform.readProfile(async (profileFilePrefix) => {
    // Fused nodes would not be the model's.
    const settings = { graphOptimizationLevel: 'disabled', ...sessionOptions };
    const session = await Session.open(model, {
      runtime,
      sessionOptions: { ...settings, enableProfiling: true, profileFilePrefix },
    });
    try {
      for (let run = 0; run <= runs; run++) await session.run(inputs);
    } finally {
      session.native.endProfiling();
      await session.release();
    }
  });
  const spans = JSON.parse(text) as Span[];
  const ends = spans.flatMap(({ name }, i) => (name === 'model_run' ? i : []));
  if (ends.length <= runs)
    throw new LimitError("the runs have more steps than onnxruntime's profiler keeps. Ask for fewer runs.");
  return spans.slice(ends[0]).filter(({ cat, name }) => cat === 'Node' && name.endsWith(SUFFIX));
}

/** Takes from each span of a node with subgraphs the time of the spans within it. */
function excludeNested(spans: readonly Span[], holdsGraphs: (span: Span) => boolean): void {
  const outermost: { ts: number; dur: number }[] = [];
  for (const span of spans) {
    const { ts, dur } = span;
    while (holdsGraphs(span) && (outermost.at(-1)?.ts ?? -1) > ts) span.dur -= outermost.pop()!.dur;
    span.dur = Math.max(span.dur, 0);
    outermost.push({ ts, dur });
  }
}

/** `webgpu` for `WebGpuExecutionProvider`, as the session's options spell it. */
const providerOf = ({ args }: Span): string => args.provider.replace('ExecutionProvider', '').toLowerCase();

/** The time and the calls in a run of each group of spans on each provider, the slowest first. */
function totals<K>(
  spans: readonly Span[],
  runs: number,
  keyOf: (span: Span) => K,
): [K, Omit<NodeTime, 'node'>][] {
  const groups = new Map<K, Map<string, { opType: string; count: number; time: number }>>();
  for (const span of spans) {
    const [key, provider] = [keyOf(span), providerOf(span)];
    if (!groups.has(key)) groups.set(key, new Map());
    const group = groups.get(key)!.get(provider) ?? { opType: span.args.op_name, count: 0, time: 0 };
    group.count++;
    group.time += span.dur;
    groups.get(key)!.set(provider, group);
  }
  return [...groups]
    .flatMap(([key, byProvider]) =>
      Array.from(byProvider, ([provider, { opType, count, time }]): [K, Omit<NodeTime, 'node'>] => [
        key,
        { opType, provider, calls: count / runs, milliseconds: time / runs / 1000 },
      ]),
    )
    .sort(([, a], [, b]) => b.milliseconds - a.milliseconds);
}

/** Runs a model in onnxruntime, with its graph optimiser off, and says how long each node took, and where. Needs Node. */
export async function profile(model: Model, feeds: Feeds = {}, options?: ProfileOptions): Promise<Profile> {
  const read = readOptions<ProfileOptions>(['runs', ...RUNTIME_OPTIONS], options);
  const runs = wholeNumber('runs', read.runs ?? 5, 1);
  requireObservable(irOf(model));
  const inputs = readFeeds(model.ir, feeds);
  const inlined = new InlinedModel(model.ir);
  requireObservable(inlined.model);
  // The profiler writes names into JSON unescaped, so it gets plain ones.
  const sources = new Map<string, Node | undefined>();
  nodesUnder(inlined.model.graph).forEach((node, i) => {
    node.name = `node${i}`;
    sources.set(node.name + SUFFIX, inlined.sourceOf(node));
  });
  const overridden = overriddenInputs(model.ir, inputs);
  const spans = await record(withoutDefaults(inlined.model, overridden), inputs, runs, read);
  excludeNested(spans, ({ name }) => Boolean(sources.get(name)?.subgraphs.length));
  const nodes = totals(spans, runs, ({ name }) => sources.get(name) ?? name).map(([source, time]) => ({
    node: typeof source === 'string' ? null : inlined.placeOf(source),
    ...time,
  }));
  return {
    runs,
    milliseconds: nodes.reduce((sum, node) => sum + node.milliseconds, 0),
    nodes,
    operators: totals(spans, runs, ({ args }) => args.op_name).map(([, time]) => time),
  };
}

/** A profile as tables that are safe to print in a terminal. `most` limits the list of nodes. */
export function formatProfile({ runs, milliseconds, nodes, operators }: Profile, most = Infinity): string {
  const cells = (time: Omit<NodeTime, 'node'>, label: string): string[] => [
    `${time.milliseconds.toFixed(3).padStart(9)} ms`,
    `${((100 * time.milliseconds) / (milliseconds || 1)).toFixed(1).padStart(5)}%`,
    counted(time.calls, 'call'),
    time.provider,
    label,
  ];
  const label = ({ node, opType }: NodeTime): string =>
    node ? formatPlace(node) : `${opType} (added for the run)`;
  return [`${milliseconds.toFixed(3)} ms in nodes for each run, the mean of ${counted(runs, 'run')}`]
    .concat(
      section(
        'by operator',
        operators.map((time) => cells(time, time.opType)),
      ),
      section(
        'by node',
        nodes.slice(0, most).map((time) => cells(time, label(time))),
      ),
      nodes.length > most ? `  and ${nodes.length - most} more` : [],
    )
    .join('\n');
}
