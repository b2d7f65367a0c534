/** Conversion keeps the meaning: of each backend case that onnxruntime runs, and of the networks when inlined. */
import { convertOpset, inline, Model, spec, toOnnx, checkModel, type DType } from '../../../src/index.js';
import { messageOf, OpsetError, ShapeError, Tensor } from '../../../src/ir/index.js';
import { MAX_OPSET } from '../../../src/ops/index.js';
import { listCases, listNetworks, readData, readModel, type CaseValue } from '../backend-cases.js';
import type { Check } from '../check.js';
import { faultOf, run, waves, withScores } from '../run-model.js';

/** Each route is a list of opsets, converted to in turn. Every stop on it must give the expected outputs. */
const ROUTES = [[21], [26], [11, 21], [13, 21], [18, 21]];
const INLINE_OPSETS = [13, 18, 21];

/** What became of the cases on one leg of a route. */
interface Tally {
  passed: number;
  readonly refusals: Map<string, number>;
}

const passesToJs = (value: CaseValue): boolean => value instanceof Tensor && value.dtype !== 'bfloat16';

/** A refusal without what is particular to one case. */
function causeOf({ message }: Error): string {
  return message
    .replace(/^convertOpset: (\w+) node .*?: /, '')
    .replace(/\[[^\]]*\]/g, '')
    .replace(/"\w+" of \w+ cannot be ([\w(]+).*/, 'the type $1')
    .replace(/Reduce\w+/, 'a reduction');
}

function refuse({ refusals }: Tally, cause: string): void {
  refusals.set(cause, (refusals.get(cause) ?? 0) + 1);
}

function report(leg: string, { passed, refusals }: Tally): string[] {
  const causes = [...refusals].sort((a, b) => b[1] - a[1]);
  const refused = causes.reduce((sum, [, times]) => sum + times, 0);
  return [
    `to ${leg}: ${passed} give their outputs, ${refused} are refused`,
    ...causes.map(([cause, times]) => `  ${times}: ${cause}`),
  ];
}

async function checkCases(folder: string, failures: string[]): Promise<string[]> {
  const tallies = new Map<string, Tally>();
  let [running, newer] = [0, 0];
  for (const testCase of listCases(folder)) {
    const original = readModel(testCase);
    const { inputs, outputs } = readData(testCase, original);
    // onnxruntime does not load the newest opset, so only conversion lets it judge the cases written for that.
    const tooNew = original.opsets.get('') === MAX_OPSET && [...inputs, ...outputs].every(passesToJs);
    if (!tooNew && (await faultOf(original, inputs, outputs))) continue;
    if (tooNew) newer++;
    else running++;
    for (const route of ROUTES) {
      let model = new Model(original);
      for (const [i, opset] of route.entries()) {
        const leg = route.slice(0, i + 1).join(', then ');
        const tally = tallies.get(leg) ?? { passed: 0, refusals: new Map() };
        tallies.set(leg, tally);
        try {
          model = Model.fromBytes(convertOpset(model, opset).toBytes());
          checkModel(model);
        } catch (error) {
          // What an older opset could say, a newer one can.
          const inexpressible = error instanceof OpsetError && !(error.cause instanceof ShapeError);
          if (inexpressible && i === 0) refuse(tally, causeOf(error));
          else failures.push(`${testCase.name} to ${leg}: ${messageOf(error)}`);
          break;
        }
        const fault = await faultOf(model.ir, inputs, outputs);
        if (fault) failures.push(`${testCase.name} to ${leg}: ${fault}`);
        else tally.passed++;
      }
    }
  }
  return [
    `onnxruntime gives the outputs of ${running} cases; ${newer} more are at opset ${MAX_OPSET}, which it does not load`,
    ...[...tallies].flatMap(([leg, tally]) => report(leg, tally)),
  ];
}

async function checkNetworks(folder: string, failures: string[]): Promise<string> {
  const networks = listNetworks(folder);
  let same = 0;
  for (const network of networks) {
    const model = new Model(withScores(readModel(network)));
    const [{ dtype, shape }] = model.inputs;
    const sizes = shape as number[];
    const inputs = [waves(sizes)];
    const expected = await run(model.ir, inputs);
    for (const opset of INLINE_OPSETS) {
      const joined = toOnnx((x) => inline(model, [x]), [spec(dtype as DType, sizes)], { opset });
      const fault = await faultOf(joined.ir, inputs, expected);
      if (fault) failures.push(`${network.name} inlined at ${opset}: ${fault}`);
      else same++;
    }
  }
  return `${same} of ${networks.length * INLINE_OPSETS.length} networks inlined at ${INLINE_OPSETS.join(', ')} give the same outputs`;
}

const check: Check = async (folder) => {
  const failures: string[] = [];
  return {
    figures: [...(await checkCases(folder, failures)), await checkNetworks(folder, failures)],
    failures,
  };
};

export default check;
