/**
 * Measures how far rounding can move each element of a result, by Monte Carlo arithmetic: the operators of one run
 * are logged, and computed again with an error of random sign added wherever a float is rounded.
 */
import { upgradeModel } from '../../emit/index.js';
import { evaluate, evaluateGraph, seededRandom, stridesOf } from '../../evaluate/index.js';
import {
  cloneModel,
  isFloat,
  LimitError,
  OnnxArrayError,
  Tensor,
  type IrModel,
  type Node,
  type OpName,
} from '../../ir/index.js';
import { AttributeReader, operatorsWith } from '../../ops/index.js';
import { withoutZipMaps } from '../../runtime/zip-map.js';
import {
  concrete,
  dispatch,
  evaluateOnStack,
  inlineCalls,
  withInterpreter,
  type Call,
} from '../../trace/index.js';
import { magnitudesOf, precisionOf } from './tolerance.js';

/** A log keeps every value of its run, so it gives up at this many elements. Each call counts for 64. */
const MAX_LOGGED_ELEMENTS = 2 ** 26;
/** The reference kernels are too slow to run a network several times over, so its log gives up at this many terms. */
const MAX_MODEL_TERMS = 2 ** 26;
/** The error of a sum grows with the root of its length, but past this factor it is a fault of the summation. */
const MAX_GAIN = 32;

const among = (...names: OpName[]): ReadonlySet<string> => new Set(names);

/** Their results jump. Noise must not pass through them, or it would excuse an answer that is off by a whole step. */
const STEPWISE = among('Ceil', 'Floor', 'Hardmax', 'Round', 'Sign', 'Unique');

// prettier-ignore
const EXACT = among(
  ...operatorsWith('movesData'), ...operatorsWith('ordering'), 'Abs', 'Concat', 'Constant', 'ConstantOfShape',
  'DepthToSpace', 'Dropout', 'EyeLike', 'GlobalMaxPool', 'MaxPool', 'Neg', 'OneHot', 'Pad', 'Relu', 'SpaceToDepth',
  'Trilu', 'Where',
);

/** Runtimes compute these as the difference of two numbers near 1, so their error does not shrink with the result. */
// prettier-ignore
const OFFSET_BY_ONE = among(
  'Celu', 'Elu', 'Gelu', 'HardSigmoid', 'HardSwish', 'LogSoftmax', 'LSTM', 'Mish', 'ReduceLogSumExp', 'Selu', 'Sigmoid',
  'Softplus', 'Swish',
);

/** Whether a node is one of those, or one that they are written with at older opsets. */
export const mayOffsetByOne = (node: Node): boolean =>
  OFFSET_BY_ONE.has(node.opType) || node.is('Erf') || node.is('Exp') || node.is('Tanh');

interface Step extends Call {
  readonly inputs: readonly (Tensor | undefined)[];
  readonly outputs: readonly Tensor[];
}

/** About how many terms are summed for each element of the result. */
function termsOf({ schema, inputs, attributes, outputs: [y] }: Step): number {
  const [x, w] = inputs as Tensor[];
  const longest = (): number => Math.max(1, ...inputs.flatMap((input) => input?.shape ?? []));
  if (!x || !y?.size || EXACT.has(schema.name) || schema.traits.has('elementwise')) return 1;
  if (schema.traits.has('reduction')) return x.size / y.size;
  if (schema.op === 'MatMul') return x.shape.at(-1)!;
  if (schema.op === 'Gemm') return x.shape[new AttributeReader(schema, attributes).flag('transA') ? 0 : 1];
  if (schema.op === 'Conv' || schema.op === 'ConvTranspose') return w.size / w.shape[0];
  return Math.max(longest(), x.size / y.size);
}

/** What one replay assumes of the other side. */
export interface Noise {
  readonly seed: number;
  /**
   * Without this, the other side does the same operations, in any order of summation. With it, it may use another
   * formula: as in backward error analysis, even exact operands are moved.
   */
  readonly otherFormula?: {
    /** The inputs' errors are relative to this, where it is above their own size. */
    readonly inputScale: number;
    /** Whether it has a node for which `mayOffsetByOne` holds. */
    readonly offsetsByOne: boolean;
  };
}

/** For the element at a flat position, the size that its error follows where its own is less. */
type Scale = (position: number) => number;

/** A fast transform mixes all of a lane, so that even a bin that must be 0 has an error that follows the lane's RMS. */
function spectrumScale({ schema, inputs }: Step, y: Tensor): Scale {
  const axis = schema.op === 'DFT' ? (inputs[2]?.numbers()[0] ?? -2) : -2;
  const [length, stride] = [y.shape.at(axis)!, stridesOf(y.shape).at(axis)!];
  const parts = y.shape.at(-1)!;
  const laneOf = (i: number): number =>
    Math.floor(i / (stride * length)) * stride + (i % stride) - (i % parts);
  const powers = new Float64Array(y.size / length);
  magnitudesOf(y).forEach((magnitude, i) => (powers[laneOf(i)] += magnitude ** 2 / length));
  return (i) => Math.sqrt(powers[laneOf(i)]);
}

/** `x` with each element moved by half to all of `relative * max(|element|, scale) + absolute`, up or down. */
function jitter(
  x: Tensor,
  random: () => number,
  relative: number,
  scale: Scale = () => 0,
  absolute = 0,
): Tensor {
  const values = x.values() as ArrayLike<number>;
  const moved = new Float64Array(x.size);
  for (let i = 0; i < moved.length; i++) {
    const draw = random();
    const bound = relative * Math.max(Math.abs(values[i]), scale(i)) + absolute;
    moved[i] = Number.isFinite(bound) ? values[i] + (draw < 0.5 ? draw - 1 : draw) * bound : values[i];
  }
  return Tensor.of(x.dtype, x.shape, moved);
}

/** Noise may push an element out of a function's domain. It then keeps its value, so as not to spoil a whole sum. */
function keptFinite(noisy: Tensor, exact: Tensor): Tensor {
  const [values, fallback] = [noisy.values(), exact.values()] as ArrayLike<number>[];
  let kept: Float64Array | undefined;
  for (let i = 0; i < values.length; i++)
    if (!Number.isFinite(values[i])) (kept ??= Float64Array.from(values))[i] = fallback[i];
  return kept ? Tensor.of(exact.dtype, exact.shape, kept) : noisy;
}

/** The relative error of one operator that sums `terms` terms. 16-bit floats are summed in float32. */
function errorOf({ dtype }: Tensor, terms = 1, maxGain = MAX_GAIN): number {
  const [own, sum] = [precisionOf(dtype), precisionOf(dtype === 'float64' ? dtype : 'float32')];
  return Math.max(
    own.slack * own.roundoff,
    sum.slack * sum.roundoff * Math.min(Math.sqrt(terms) / 2, maxGain),
  );
}

/** The operators of one run on the reference kernels, with their operands and results. */
export class RunLog {
  readonly #steps: Step[] = [];
  readonly #fromInputs: Set<Tensor>;
  #outputs: readonly Tensor[] = [];

  private constructor(private readonly inputs: readonly Tensor[]) {
    this.#fromInputs = new Set(inputs);
  }

  /** Logs what `run` computes from `inputs`. Undefined if it is too large, or the reference kernels cannot run it. */
  static of(
    inputs: readonly Tensor[],
    run: () => readonly Tensor[],
    maxTerms = Infinity,
  ): RunLog | undefined {
    const log = new RunLog(inputs);
    let [elements, terms] = [0, 0];
    const logging = (call: Call): Tensor[] => {
      const outputs = dispatch(call).map(concrete);
      const step = { ...call, inputs: call.inputs.map((input) => input && concrete(input)), outputs };
      elements += outputs.reduce((sum, { size }) => sum + size, 64);
      terms += termsOf(step) * (outputs[0]?.size ?? 0);
      if (elements > MAX_LOGGED_ELEMENTS || terms > maxTerms)
        throw new LimitError('the run is too long to log.');
      log.#steps.push(step);
      if (
        step.inputs.some((input) => log.#fromInputs.has(input!)) &&
        call.schema.op !== 'Shape' &&
        call.schema.op !== 'Size'
      )
        for (const output of outputs) log.#fromInputs.add(output);
      return outputs;
    };
    try {
      log.#outputs = withInterpreter(logging, run);
      return log;
    } catch (error) {
      if (error instanceof OnnxArrayError) return undefined;
      throw error;
    }
  }

  /** The log of a model's run. Undefined also if values pass through stacks or sequences, which no kernel makes. */
  static ofModel(original: IrModel, inputs: readonly (Tensor | undefined)[]): RunLog | undefined {
    const onNode = (node: Node): void => {
      const stacks = node.is('Scan') || (node.is('Loop') && node.outputs.length > node.inputs.length - 2);
      if (stacks || node.opType.includes('Sequence')) throw new LimitError('the values cannot be followed.');
    };
    const run = (): Tensor[] => {
      const model = cloneModel(withoutZipMaps(original));
      upgradeModel(model);
      inlineCalls(model);
      return evaluateGraph(model.graph, inputs, { compute: evaluateOnStack, onNode }) as Tensor[];
    };
    return RunLog.of(
      inputs.filter((input) => input !== undefined),
      run,
      MAX_MODEL_TERMS,
    );
  }

  get outputs(): readonly Tensor[] {
    return this.#outputs;
  }

  /** Whether logged operators lead from the inputs to this output. They do not if plain JS computed it. */
  explains(output: number): boolean {
    return this.#fromInputs.has(this.#outputs[output]);
  }

  /** The outputs, as other rounding might have made them. Integers, and so all decisions, stay as they were. */
  replay({ seed, otherFormula }: Noise): Tensor[] {
    const random = seededRandom(seed);
    const noisy = new Map<Tensor | undefined, Tensor>();
    for (const x of otherFormula ? this.inputs : [])
      if (isFloat(x.dtype))
        noisy.set(
          x,
          jitter(x, random, errorOf(x), () => otherFormula!.inputScale),
        );

    for (const step of this.#steps) {
      const { schema, inputs, outputs } = step;
      const draws = schema.op === 'Dropout' ? inputs[2]?.numbers()[0] : schema.traits.has('random');
      if (draws || STEPWISE.has(schema.name) || !outputs.some(({ dtype }) => isFloat(dtype))) continue;
      const rounds = !EXACT.has(schema.name);
      const terms = termsOf(step);
      const isFourier = schema.op === 'DFT' || schema.op === 'STFT';
      // Bluestein's algorithm loses digits in proportion to the length, in its angles. Only float64 has them to spare.
      const error = (x: Tensor): number =>
        isFourier && x.dtype === 'float64'
          ? errorOf(x) * terms
          : errorOf(x, terms, otherFormula ? Infinity : MAX_GAIN);
      // The terms of a sum may cancel, so its error follows them and not the result.
      const movesOperands = rounds && (otherFormula || !schema.traits.has('elementwise'));
      const operands = inputs.map((input, i) => {
        const x = noisy.get(input) ?? input;
        return x && movesOperands && isFloat(x.dtype) && isData(step, i) ? jitter(x, random, error(x)) : x;
      });
      const results = operands.some((x, i) => x !== inputs[i]) ? recompute(step, operands) : outputs;
      const offset = otherFormula?.offsetsByOne && OFFSET_BY_ONE.has(schema.name) ? 1 : 0;
      const scale = isFourier && outputs[0].size > 0 ? spectrumScale(step, outputs[0]) : () => offset;
      outputs.forEach((y, i) => {
        if (!isFloat(y.dtype) || results[i].size !== y.size) return;
        const moved = rounds
          ? jitter(results[i], random, error(y), scale, precisionOf(y.dtype).underflow)
          : results[i];
        if (moved !== y) noisy.set(y, keptFinite(moved, y));
      });
    }
    return this.#outputs.map((y) => noisy.get(y) ?? y);
  }
}

/** An exponent or a scale factor is a setting: moved, it would give NaN or another shape. */
function isData({ schema }: Step, position: number): boolean {
  return schema.op !== 'Range' && (position === 0 || (schema.op !== 'Pow' && schema.op !== 'Resize'));
}

function recompute(step: Step, operands: Step['inputs']): readonly Tensor[] {
  try {
    return evaluate(step.schema, operands, step.attributes, step.outputCount);
  } catch (error) {
    if (error instanceof OnnxArrayError) return step.outputs;
    throw error;
  }
}
