/** Inference against the expected outputs of every backend case, and the checker on every valid model. */
import {
  allGraphs,
  formatType,
  isStatic,
  messageOf,
  shapeOf,
  Tensor,
  tensorType,
  type IrModel,
  type Value,
  type ValueType,
} from '../../../src/ir/index.js';
import { findProblems, inferModel } from '../../../src/ops/index.js';
import {
  fedInputs,
  listCases,
  listNetworks,
  readData,
  readModel,
  type BackendCase,
  type CaseData,
  type CaseValue,
} from '../backend-cases.js';
import type { CheckResult } from '../check.js';

const LEAST_EXACT = 1080;

/** From worst to best. */
enum Verdict {
  Wrong,
  Partial,
  Exact,
}

/** The size that each name has in this case. */
type Sizes = ReadonlyMap<string, number>;

/** Changes what a model says of its inputs, and gives the sizes of the names that it brings in. */
type Variation = (inputs: readonly Value[], data: readonly CaseValue[]) => Sizes;

const worst = (verdicts: readonly Verdict[]): Verdict =>
  verdicts.reduce((a, b) => Math.min(a, b), Verdict.Exact);

function judgeDims(dims: readonly unknown[] | undefined, actual: readonly number[], sizes: Sizes): Verdict {
  if (!dims) return Verdict.Partial;
  if (dims.length !== actual.length) return Verdict.Wrong;
  return worst(
    dims.map((dim, i) => {
      const size = typeof dim === 'string' ? sizes.get(dim) : dim;
      return typeof size !== 'number' ? Verdict.Partial : size === actual[i] ? Verdict.Exact : Verdict.Wrong;
    }),
  );
}

function judgeType(type: ValueType | undefined, actual: CaseValue, sizes: Sizes): Verdict {
  if (!type) return Verdict.Partial;
  if (type.kind === 'optional')
    return actual === null ? Verdict.Exact : judgeType(type.element, actual, sizes);
  if (actual === null) return Verdict.Wrong;
  if (!(actual instanceof Tensor)) {
    return type.kind === 'sequence'
      ? worst(actual.map((item) => judgeType(type.element, item, sizes)))
      : Verdict.Wrong;
  }
  if (type.kind !== 'tensor') return Verdict.Wrong;
  const dtype =
    type.dtype === actual.dtype
      ? Verdict.Exact
      : type.dtype === 'undefined'
        ? Verdict.Partial
        : Verdict.Wrong;
  return Math.min(dtype, judgeDims(type.shape, actual.shape, sizes));
}

/** The elements that inference follows must be right too, but need not be known. */
function judgeValue({ type, symbolic }: Value, actual: CaseValue, sizes: Sizes): Verdict {
  const misread =
    symbolic && actual instanceof Tensor && judgeDims(symbolic, actual.numbers(), sizes) === Verdict.Wrong;
  return misread ? Verdict.Wrong : judgeType(type, actual, sizes);
}

/** Leaves only the types of inputs and initializers. */
function removeTypes(model: IrModel): void {
  for (const graph of allGraphs(model)) {
    for (const node of graph) for (const value of node.outputs) value.type = undefined;
  }
}

function makeConstant(value: Value, actual: CaseValue): void {
  if (actual instanceof Tensor && value.type?.kind === 'tensor')
    [value.type, value.constant] = [actual.type, actual];
}

/** Names the sizes of the inputs, and makes constants of those that `fixed` picks. */
function naming(
  nameOf: (size: number, input: number, axis: number) => string,
  fixed: (tensor: Tensor) => boolean,
): Variation {
  return (inputs, data) => {
    const sizes = new Map<string, number>();
    inputs.forEach((value, i) => {
      const actual = data[i];
      if (!(actual instanceof Tensor) || value.type?.kind !== 'tensor') return;
      if (fixed(actual)) return makeConstant(value, actual);
      const names = actual.shape.map((size, axis) => nameOf(size, i, axis));
      names.forEach((name, axis) => sizes.set(name, actual.shape[axis]));
      value.type = tensorType(actual.dtype, names);
    });
    return sizes;
  };
}

const VARIATIONS: Record<string, Variation> = {
  'as declared': () => new Map(),
  'with constant inputs': naming(String, () => true),
  'with a name for each dimension': naming(
    (_, input, axis) => `input${input}_axis${axis}`,
    () => false,
  ),
  'with a name for each size, and constant int64 inputs': naming(
    (size) => `size${size}`,
    ({ dtype }) => dtype === 'int64',
  ),
};

function judgeCase(testCase: BackendCase, data: CaseData, vary: Variation): [Verdict, string] {
  const model = readModel(testCase);
  removeTypes(model);
  const sizes = vary(fedInputs(model), data.inputs);
  try {
    inferModel(model);
  } catch (error) {
    return [Verdict.Wrong, messageOf(error)];
  }
  const { outputs } = model.graph;
  const verdict = worst(outputs.map((value, i) => judgeValue(value, data.outputs[i], sizes)));
  return [verdict, `inferred ${outputs.map(({ type }) => formatType(type)).join(', ')}`];
}

/** Whether every value in use gets a static shape, and the outputs their declared types. */
function inferredInFull(network: BackendCase): boolean {
  const model = readModel(network);
  const describeOutputs = (): string => model.graph.outputs.map(({ type }) => formatType(type)).join();
  const declared = describeOutputs();
  removeTypes(model);
  inferModel(model);
  const values = model.graph.nodes.flatMap((node) => node.outputs);
  return describeOutputs() === declared && values.every(({ type }) => isStatic(shapeOf(type)));
}

export default function checkInference(folder: string): CheckResult {
  const figures: string[] = [];
  const failures: string[] = [];
  const cases = listCases(folder).map((testCase) => ({ testCase, data: readData(testCase) }));
  for (const [variation, vary] of Object.entries(VARIATIONS)) {
    const counts = [0, 0, 0];
    for (const { testCase, data } of cases) {
      const [verdict, detail] = judgeCase(testCase, data, vary);
      counts[verdict]++;
      if (verdict === Verdict.Wrong) failures.push(`${testCase.name} ${variation}: ${detail}`);
    }
    const [wrong, partial, exact] = counts;
    figures.push(
      `${cases.length} cases ${variation}: ${exact} exact, ${partial} partly known, ${wrong} wrong`,
    );
    if (variation === 'as declared' && exact < LEAST_EXACT)
      failures.push(`fewer than ${LEAST_EXACT} cases are exact`);
  }

  const networks = listNetworks(folder);
  const incomplete = networks.filter((network) => !inferredInFull(network));
  figures.push(
    `${networks.length - incomplete.length} of ${networks.length} networks have every shape inferred`,
  );
  for (const { name } of incomplete) failures.push(`${name}: some shapes are unknown or not as declared`);

  const models = cases.map(({ testCase }) => testCase).concat(networks);
  let clean = 0;
  for (const model of models) {
    const [finding] = findProblems(readModel(model));
    if (finding) failures.push(`${model.name}: ${finding.path}: ${finding.message}`);
    else clean++;
  }
  figures.push(`${clean} of ${models.length} models have no findings`);
  return { figures, failures };
}
