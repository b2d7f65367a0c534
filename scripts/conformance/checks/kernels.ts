/** The reference kernels give the expected outputs of every backend case that is in their scope. */
import { isDeepStrictEqual } from 'node:util';
import { canEvaluate, evaluateGraph, type GraphValue } from '../../../src/evaluate/index.js';
import { allGraphs, ELEMENTS, messageOf, Tensor, type IrModel, type Node } from '../../../src/ir/index.js';
import { newestSchema, schemaAt } from '../../../src/ops/index.js';
import { difference, fedInputs, listCases, readData, readModel, type CaseData } from '../backend-cases.js';
import type { Check } from '../check.js';

/** An older version means the same if the newest takes its inputs, its attributes and its defaults unchanged. */
function meansTheNewest({ domain, opType, attributes }: Node, model: IrModel): boolean {
  const own = schemaAt(domain, opType, model.opsets.get(domain)!)!;
  const newest = newestSchema(domain, opType)!;
  const sameAttribute = (name: string): boolean =>
    (!attributes.has(name) || newest.attributes.has(name)) &&
    isDeepStrictEqual(own.attributes.get(name)?.default, newest.attributes.get(name)?.default);
  return (
    own.inputs.every(({ name }, i) => name === newest.inputs[i]?.name) &&
    [...own.attributes.keys()].every(sameAttribute)
  );
}

function hasNoJsForm(value: unknown): boolean {
  if (!(value instanceof Tensor) || value.dtype === 'string') return false;
  const { kind, bits } = ELEMENTS[value.dtype];
  return bits < 8 || (kind === 'float' && bits === 8);
}

/** Why a case is out of scope, and the operator at fault. It is decided before the case runs. */
function exclusion(
  model: IrModel,
  { inputs, outputs }: CaseData,
): [reason: string, opType: string] | undefined {
  const nodes = allGraphs(model).flatMap((graph) => graph.nodes);
  const lacking = nodes.find((node) => !canEvaluate(node.domain, node.opType));
  if (lacking) return ['use an operator that has no kernel', lacking.opType];
  const old = nodes.find((node) => !meansTheNewest(node, model));
  if (old) return ['use an older form of an operator', old.opType];
  const [{ opType }] = nodes;
  if ([...inputs, ...outputs].some(hasNoJsForm)) return ['hold 8-bit floats or types under 8 bits', opType];
  const [, ratio, training] = opType === 'Dropout' ? inputs.map((x) => (x as Tensor).numbers()[0]) : [];
  const draws = (training && ratio > 0) || nodes.some((node) => node.opType.startsWith('Random'));
  return draws ? ["expect NumPy's random draws", opType] : undefined;
}

/**
 * The outputs recorded for this case come from a float32 transform, whose rounding is beyond ONNX's tolerance: one
 * element is 1.9e-7, where the answer is 0. It is judged by the transform's definition instead, at that tolerance.
 */
const MISRECORDED = 'test_dft_inverse';

/** The inverse transform along axis 1 of `[1, n, columns, 2]`, term by term. */
function inverseByDefinition(x: Tensor): Tensor {
  const [[, n, columns], values] = [x.shape, x.numbers()];
  const sums = new Float64Array(x.size);
  for (let at = 0; at < x.size; at += 2) {
    const [k, column] = [Math.floor(at / 2 / columns), (at / 2) % columns];
    for (let j = 0; j < n; j++) {
      const [from, angle] = [2 * (j * columns + column), (2 * Math.PI * j * k) / n];
      sums[at] += (values[from] * Math.cos(angle) - values[from + 1] * Math.sin(angle)) / n;
      sums[at + 1] += (values[from] * Math.sin(angle) + values[from + 1] * Math.cos(angle)) / n;
    }
  }
  return Tensor.of(x.dtype, x.shape, sums);
}

function faultOf(model: IrModel, { inputs, outputs }: CaseData): string | undefined {
  const fed = fedInputs(model);
  const feeds = model.graph.inputs.map((value) => inputs[fed.indexOf(value)] as GraphValue | undefined);
  try {
    return difference(evaluateGraph(model.graph, feeds), outputs);
  } catch (error) {
    return messageOf(error);
  }
}

const check: Check = (folder) => {
  const excluded = new Map<string, string[]>();
  const failures: string[] = [];
  let tried = 0;
  for (const testCase of listCases(folder)) {
    const model = readModel(testCase);
    const data = readData(testCase, model);
    const [reason, opType] = exclusion(model, data) ?? [];
    if (reason && opType) {
      excluded.set(reason, [...(excluded.get(reason) ?? []), opType]);
      continue;
    }
    tried++;
    if (testCase.name === MISRECORDED) data.outputs[0] = inverseByDefinition(data.inputs[0] as Tensor);
    const fault = faultOf(model, data);
    if (fault) failures.push(`${testCase.name}: ${fault}`);
  }
  const reasons = Array.from(excluded, ([reason, opTypes]) => {
    return `${opTypes.length} out of scope, as they ${reason}: ${[...new Set(opTypes)].sort().join(' ')}`;
  });
  return {
    figures: [
      `${tried - failures.length} of ${tried} cases in scope pass (${MISRECORDED} is judged by the definition)`,
      ...reasons,
    ],
    failures,
  };
};

export default check;
