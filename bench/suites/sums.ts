/** What blocked sums gain in digits and cost in time and nodes, on one thread. docs/accuracy.md has the method. */
import { spawnSync } from 'node:child_process';
import { traceFunction } from '../../src/api/trace-function.js';
import { DEFAULT_TARGET, emit, type Target } from '../../src/emit/index.js';
import { LONG_PRODUCT_ROWS } from '../../src/emit/targets/onnxruntime/wrong/long-products.js';
import { LONG_SUM_ROWS } from '../../src/emit/targets/onnxruntime/wrong/long-sums.js';
import * as library from '../../src/index.js';
import { graphsUnder, newModel, sizeOf, Tensor } from '../../src/ir/index.js';
import { DEFAULT_OPSET } from '../../src/ops/index.js';
import { optimizeModel } from '../../src/optimize/index.js';
import { Session } from '../../src/runtime/session.js';
import { formatTime, printTable, race, type Contender } from '../measure.js';
import type { Library } from '../performance/library.js';
import { coreWorkloads, type Input, type Workload } from '../performance/workloads.js';

const { nx, spec } = library;

const BLOCKING = new Set([...LONG_SUM_ROWS, ...LONG_PRODUCT_ROWS]);
const UNBLOCKED: Target = {
  ...DEFAULT_TARGET,
  faults: DEFAULT_TARGET.faults.filter((row) => !BLOCKING.has(row)),
};

/** Every element of an input. Equal terms are the worst case, since each addition rounds the same way. */
const TERM = Math.fround(0.1);

/** A function of one array, in both libraries, and the exact first element of its result for `n` terms. */
interface Formula {
  readonly fn: Workload['fn'];
  readonly numpy: string;
  readonly exact: (n: number) => number;
}

const FORMULAS = {
  'sum(-1)': { fn: (x) => x.sum(-1), numpy: 'x.sum(-1)', exact: (n) => n * TERM },
  'sum(0)': { fn: (x) => x.sum(0), numpy: 'x.sum(0)', exact: (n) => n * TERM },
  'sum(1)': { fn: (x) => x.sum(1), numpy: 'x.sum(1)', exact: (n) => n * TERM },
  dot: { fn: (x) => nx.dot(x, x), numpy: 'x @ x', exact: (n) => n * TERM ** 2 },
  'x.T @ x': { fn: (x) => x.T.matmul(x), numpy: 'x.T @ x', exact: (n) => n * TERM ** 2 },
  // The first score stands out, so that the other terms of the denominator are not all 1.
  softmax: {
    fn: (x) => nx.softmax(nx.concat([x.slice(':1').add(TERM), x.slice('1:')])),
    numpy: '(e := np.exp(np.r_[0, -x[1:]].astype(x.dtype))) / e.sum()',
    exact: (n) => 1 / (1 + (n - 1) * Math.exp(-TERM)),
  },
} satisfies Record<string, Formula>;

/** A formula, the declared shape with `'N'` for a dynamic axis, and the number of terms. */
const CASES: [keyof typeof FORMULAS, Input['dims'], number][] = [
  ['sum(-1)', ['N'], 16],
  ['sum(1)', [64, 'N', 384], 128],
  ['sum(-1)', [2048, 'N'], 1031],
  ['sum(-1)', ['N'], 1_000_000],
  ['sum(-1)', [1_000_000], 1_000_000],
  ['sum(-1)', ['N'], 20_000_003],
  ['sum(0)', ['N', 32], 100_000],
  ['sum(0)', [100_000, 32], 100_000],
  ['dot', ['N'], 16],
  ['dot', ['N'], 1_000_000],
  ['x.T @ x', ['N', 4], 1_000_000],
  ['softmax', ['N'], 16],
  ['softmax', ['N'], 1_000_000],
];

/** Times by the processor's clock, which other work on the machine disturbs least. */
const onProcessorClock = (run: () => Promise<unknown>): Contender => ({
  async timeCalls(calls) {
    const start = process.cpuUsage();
    for (let i = 0; i < calls; i++) await run();
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000 / calls;
  },
});

/** Compiles for a target at `'fast'`, and runs once. */
async function prepare({ fn, inputs }: Omit<Workload, 'name'>, feeds: Tensor[], target: Target) {
  const specs = inputs.map(({ dtype, dims }) => spec(dtype, dims));
  const { recorder } = traceFunction(specs, (arrays) => fn(...arrays));
  const model = newModel(recorder.graph, recorder.opsets, []);
  optimizeModel(model, { level: 'fast' }, DEFAULT_OPSET, target);
  emit(model, { opset: DEFAULT_OPSET, fast: true, target });
  const nodes = graphsUnder(model.graph).reduce((sum, graph) => sum + graph.nodeCount, 0);
  const session = await Session.open(model, { sessionOptions: { intraOpNumThreads: 1 } });
  const [result] = (await session.run(feeds)) as Tensor[];
  return { nodes, session, first: (result.data as Float32Array)[0] };
}

/** The first elements of the results without and with blocks, and the cells that tell the cost. */
async function compare(workload: Omit<Workload, 'name'>): Promise<{ results: number[]; cost: string[] }> {
  const feeds = workload.inputs.map(({ dtype, shape }) =>
    Tensor.of(dtype, shape, new Float32Array(sizeOf(shape)).fill(dtype === 'float32' ? TERM : 1)),
  );
  const [plain, blocked] = [
    await prepare(workload, feeds, UNBLOCKED),
    await prepare(workload, feeds, DEFAULT_TARGET),
  ];
  const times = await race({
    plain: onProcessorClock(() => plain.session.run(feeds)),
    blocked: onProcessorClock(() => blocked.session.run(feeds)),
  });
  for (const { session } of [plain, blocked]) await session.release();
  const ratio = `${(times.blocked / times.plain).toFixed(2)}x`;
  return {
    results: [plain.first, blocked.first],
    cost: [formatTime(times.plain), ratio, `${plain.nodes} to ${blocked.nodes}`],
  };
}

/** The first element of NumPy's result, or NaN where there is no python3 with NumPy. */
function inNumPy(expression: string, shape: readonly number[]): number {
  const code = `import numpy as np; x = np.full([${shape}], 0.1, 'float32'); print(float(np.ravel(${expression})[0]))`;
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1' };
  return parseFloat(spawnSync('python3', ['-c', code], { encoding: 'utf8', env }).stdout);
}

/** Prints the tables. */
export default async function benchSums(): Promise<void> {
  const COST = ['time, plain', 'with blocks', 'nodes'];
  const rows = [['function', 'shape', 'terms', 'error, NumPy', 'plain', 'with blocks', ...COST]];
  for (const [name, dims, n] of CASES) {
    const { fn, numpy, exact }: Formula = FORMULAS[name];
    const shape = dims.map((dim) => (typeof dim === 'number' ? dim : n));
    const { results, cost } = await compare({ fn, inputs: [{ dtype: 'float32', dims, shape }] });
    const errors = [inNumPy(numpy, shape), ...results].map((y) =>
      Math.abs(y / exact(n) - 1).toExponential(0),
    );
    rows.push([name, `[${dims.join(', ')}]`, n.toLocaleString('en'), ...errors, ...cost]);
  }
  printTable(rows);

  const workloads = [['workload', ...COST]];
  for (const workload of coreWorkloads(library as Library))
    workloads.push([workload.name, ...(await compare(workload)).cost]);
  console.log();
  printTable(workloads);
}
