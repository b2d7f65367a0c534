/** `onnxFunction`: a traced function that a model holds once and calls many times. */
import { describeValue, readOptions, splitArguments, type TensorLike } from '../../arguments/index.js';
import { ArgumentError, type Attributes } from '../../ir/index.js';
import {
  activeRecorder,
  checkDomain,
  checkName,
  checkVersion,
  customSchema,
  declareAttributes,
  LOCAL_DOMAIN,
  type AttributeDeclaration,
  type CustomOperator,
} from '../../trace/index.js';
import { explain } from '../array/label.js';
import { buildTree } from '../array/tree.js';
import { asOperator, readDeclared, withDefaults } from './declared-call.js';
import { callLocalFunction, readValues, type FunctionSource } from './local-function.js';
import { attributeArray } from './references.js';

/** The options of `onnxFunction`. */
export interface OnnxFunctionOptions {
  /** By default `local`. */
  readonly domain?: string;
  /** The version of the domain. By default 1. */
  readonly version?: number;
  /** The overload of its first body. Further ones are numbered. */
  readonly overload?: string;
  /** The attributes that calls may give. The function gets them as an object of arrays, after its other arguments. */
  readonly attributes?: Readonly<Record<string, AttributeDeclaration>>;
}

type AnyFunction = (...args: never[]) => unknown;

function define(name: string, fn: AnyFunction, given: OnnxFunctionOptions | undefined): CustomOperator {
  const options = readOptions<OnnxFunctionOptions>(['domain', 'version', 'overload', 'attributes'], given);
  if (typeof fn !== 'function')
    throw new ArgumentError(`the second argument must be a function, not ${describeValue(fn)}.`);
  const declared = declareAttributes(options.attributes);
  const schema = customSchema(
    checkDomain(options.domain ?? LOCAL_DOMAIN),
    checkName('the name', name),
    declared,
  );

  function run(args: unknown[], attributes: Attributes, byReference: boolean): unknown {
    if (!options.attributes) return fn(...(args as never[]));
    const arrays = Array.from(attributes, ([key, value]) => [
      key,
      attributeArray(value, byReference ? key : undefined),
    ]);
    const padded = Array.from({ length: Math.max(args.length, fn.length - 1) }, (_, i) => args[i]);
    return fn(...([...padded, Object.fromEntries(arrays)] as never[]));
  }

  const source: FunctionSource = {
    domain: schema.domain,
    name,
    version: checkVersion(options.version ?? 1),
    overload: options.overload ? checkName('the overload', options.overload) : '',
    attributes: new Map(Array.from(declared, ([key, { fallback }]) => [key, fallback])),
    keepsPlaces: false,
    run: (args, attributes) => run(args, attributes, true),
  };
  return asOperator(schema, (...all) => {
    const [args, plain] = options.attributes ? splitArguments(all) : [all, {}];
    const { written, bound } = readDeclared(schema, plain);
    const attributes = withDefaults(bound, declared);
    const recorder = activeRecorder();
    if (recorder) return callLocalFunction(recorder, source, args, written, attributes);
    const { values, structure } = readValues(run(args, attributes, false));
    return buildTree(structure, values);
  });
}

/**
 * Makes a function whose calls in traced code become calls of one local function (a FunctionProto), where they
 * would otherwise each repeat its nodes. On concrete arrays it just computes.
 *
 * @example
 * const leaky = onnxFunction('Leaky', (x: NDArray, { alpha }: { alpha: NDArray }) => op.LeakyRelu(x, { alpha }), {
 *   attributes: { alpha: 0.01 },
 * });
 * toOnnx((x) => leaky(leaky(x), { alpha: 0.2 }), [spec('float32', ['N'])]);
 */
export function onnxFunction<Inputs extends unknown[], Attributes, Result>(
  name: string,
  fn: (...args: [...Inputs, Attributes]) => Result,
  options: OnnxFunctionOptions & Required<Pick<OnnxFunctionOptions, 'attributes'>>,
): CustomOperator &
  ((...args: Inputs | [...Inputs, attributes: { readonly [K in keyof Attributes]?: TensorLike }]) => Result);
/** Makes a local function that has no attributes. */
export function onnxFunction<Args extends unknown[], Result>(
  name: string,
  fn: (...args: Args) => Result,
  options?: OnnxFunctionOptions,
): CustomOperator & ((...args: Args) => Result);
export function onnxFunction(name: string, fn: AnyFunction, options?: OnnxFunctionOptions): CustomOperator {
  try {
    return define(name, fn, options);
  } catch (error) {
    throw explain(error, 'onnxFunction');
  }
}
