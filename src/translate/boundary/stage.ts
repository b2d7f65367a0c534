/** Translates a function for the dtypes and shapes of some arguments, into a program. */
import { toNDArray, type ArrayLike } from '../../api/array/coerce.js';
import type { FloatDType } from '../../api/array/dtypes.js';
import { NDArray } from '../../api/array/ndarray.js';
import { viewTensor } from '../../api/array/view.js';
import { abstractEval, type StandIn } from '../../api/trace-function.js';
import { isRecord, isScalar } from '../../arguments/index.js';
import { ArgumentError, LimitError, OnnxArrayError, ShapeError } from '../../ir/errors.js';
import { TranslationError } from '../error.js';
import { Interpreter } from '../evaluate/evaluator.js';
import { invoke } from '../library/iterate.js';
import { arraysIn, Lambda, mapTree, ProgramBuilder, prune } from '../program/builder.js';
import type { Annotation } from '../source/annotations.js';
import type { Unit } from '../source/unit.js';
import { Context, EMPTY, withContext } from '../values/context.js';
import { AssumptionsChanged, bindInputs, describeInput, InputAssumptions, type Input } from './inputs.js';
import { writeOutputs, type Output } from './outputs.js';

/** A checked function, ready to be translated for any arguments. */
export interface Source {
  readonly unit: Unit;
  readonly types: readonly Annotation[];
  /** Whether it, or anything that it calls, uses `nx`. */
  readonly usesLibrary: boolean;
  readonly float: FloatDType | undefined;
  /** The checked syntax of a function that it meets in `scope`. */
  readonly unitFor: (fn: object) => Unit;
}

type Dim = NDArray['shape'][number];

export interface Staged {
  readonly program: Lambda;
  /** The arrays from outside that the program reads, by their stand-ins. */
  readonly captured: Map<NDArray, NDArray>;
  readonly assumptions: InputAssumptions;
  /** The sizes of the lanes, if the arguments are concrete. */
  readonly lanes: readonly number[];
  /** The result, with an `Output` for each array. */
  readonly tree: unknown;
}

/** The widest float among the inputs. Integers alone give float64, which holds all that JS would compute from them. */
function floatFor(args: readonly unknown[], given: FloatDType | undefined, wholeArrays: boolean): FloatDType {
  const dtypes = arraysIn(args).map(({ dtype }) => dtype as string);
  const widest = (['float64', 'float32', 'float16'] as const).find((dtype) => dtypes.includes(dtype));
  return (
    given ?? widest ?? (!wholeArrays && dtypes.some((dtype) => dtype.includes('int')) ? 'float64' : 'float32')
  );
}

const isDataList = (value: unknown): boolean =>
  Array.isArray(value) && value.every((item) => isScalar(item) || isDataList(item) || viewTensor(item));

/** The arguments with every form of array made an `NDArray`. JS numbers, strings and booleans stay constants. */
export function readArguments(args: readonly unknown[], given: FloatDType | undefined): unknown[] {
  const float = floatFor(args, given, true);
  const read = (value: unknown): unknown => {
    if (viewTensor(value)) return toNDArray(value as ArrayLike);
    if (isDataList(value)) {
      const array = toNDArray(value as ArrayLike);
      return array.dtype === 'float32' ? toNDArray(value as ArrayLike, float) : array;
    }
    if (Array.isArray(value)) return value.map(read);
    return isRecord(value)
      ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, read(item)]))
      : value;
  };
  return args.map(read);
}

export function describeInputs(
  { unit, types }: Source,
  args: readonly unknown[],
  assumptions: InputAssumptions,
): Input[] {
  const parameters = unit.syntax?.parameters ?? [];
  return args.map((argument, i) => {
    const type = types[i] ?? (parameters.at(-1)?.dotDotDotToken ? types.at(-1) : undefined);
    return describeInput(argument, type, assumptions, `argument ${i + 1}`);
  });
}

/** With `symbolicSizes`, no size is taken to be known. */
function attempt(
  source: Source,
  args: readonly unknown[],
  assumptions: InputAssumptions,
  symbolicSizes: boolean,
  standIn: StandIn,
): Staged {
  const { unit } = source;
  const builder = new ProgramBuilder(standIn);
  let unnamed = 0;
  // A name for each unknown size lets later steps see that it is one size. An empty array is translated as any other
  // would be, so that the result has its usual form.
  const named = (dim: Dim): Dim =>
    dim === 0 ? EMPTY : symbolicSizes && typeof dim === 'number' ? `?${dim}` : (dim ?? `?u${unnamed++}`);
  const params = mapTree(args, (leaf) =>
    leaf instanceof NDArray
      ? builder.parameter({ dtype: leaf.dtype, shape: (leaf as NDArray).shape.map(named) })
      : leaf,
  ) as unknown[];
  const site = 'scope' in unit.entry ? unit.entry.declaration : unit.entry;
  const context = new Context(builder, site);
  const float = floatFor(args, source.float, assumptions.wholeArrays);
  context.float = float === 'float16' ? 'float32' : float;
  return withContext(context, () => {
    const interpreter = new Interpreter(source.unitFor);
    const values = bindInputs(describeInputs(source, params, assumptions), assumptions, (value) =>
      interpreter.given(value),
    );
    const result = invoke(interpreter.entryOf(unit), values);
    context.site = site;
    const { tree } = writeOutputs(result, float);
    const program = new Lambda(
      params,
      builder.block,
      mapTree(tree, (leaf) => (leaf as Output).array),
    );
    const needed = prune(program);
    const captured = new Map([...builder.captured].filter(([array]) => needed.has(array)));
    return {
      program,
      captured,
      assumptions,
      lanes: context.lanes.map(({ size }) => (typeof size === 'number' ? size : 0)),
      tree,
    };
  });
}

function requireArguments({ unit }: Source, count: number): void {
  const parameters = unit.syntax?.parameters ?? [];
  const needed =
    parameters.findLastIndex((each) => !each.initializer && !each.questionToken && !each.dotDotDotToken) + 1;
  const tested = (name: string): boolean =>
    new RegExp(`(?<![\\w$])${name.replace(/\W/g, '.')}\\s*(\\?[?.]|\\|\\||[!=]==?)`).test(
      unit.syntax!.body.getText(),
    );
  // Without annotations, an optional parameter shows only by the test for its absence.
  if (parameters.slice(count, needed).every(({ name, initializer }) => initializer || tested(name.getText())))
    return;
  throw new ArgumentError(
    `the function takes ${needed} arguments, but gets ${count}. Add a spec for each, or give it a default value.`,
  );
}

/** Translates again and again, until no use changes the assumptions about the inputs. */
function stageToFixedPoint(
  source: Source,
  args: readonly unknown[],
  symbolicSizes: boolean,
  assumptions = new InputAssumptions(),
): Staged {
  assumptions.wholeArrays ||= source.usesLibrary || source.types.some((type) => type?.kind === 'whole');
  let first: TranslationError | undefined;
  for (;;) {
    try {
      assumptions.broadcastError = undefined;
      const staged = abstractEval((standIn) => attempt(source, args, assumptions, symbolicSizes, standIn));
      if (assumptions.broadcastError) throw assumptions.broadcastError;
      return staged;
    } catch (error) {
      if (error instanceof RangeError && error.message.includes('call stack'))
        throw new LimitError(
          'the function nests too deeply to translate. Split its longest expression into steps.',
          { cause: error },
        );
      if (error instanceof TranslationError) {
        // Items that were taken for arrays may be numbers.
        first ??= error;
        if (!assumptions.batchMore()) throw first;
      } else if (!(error instanceof AssumptionsChanged))
        throw error instanceof ShapeError ? (assumptions.broadcastError ?? error) : error;
    }
  }
}

export function stage(source: Source, args: readonly unknown[]): Staged {
  requireArguments(source, args.length);
  const staged = stageToFixedPoint(source, args, false);
  const { ranks } = staged.assumptions;
  const hasSizes = arraysIn(args).some(({ shape }) => shape.some(Number.isInteger));
  if (!hasSizes || ![...ranks.values()].some((rank) => rank > 1)) return staged;
  // Sizes must not decide what is a batch: `box[2] * box[3]` on two boxes would read past the end and give NaN.
  let assumptions: InputAssumptions;
  try {
    ({ assumptions } = stageToFixedPoint(source, args, true));
  } catch (error) {
    if (error instanceof OnnxArrayError) return staged;
    throw error;
  }
  return [...ranks].every(([path, rank]) => assumptions.ranks.get(path) === rank)
    ? staged
    : stageToFixedPoint(source, args, false, assumptions);
}
