/** The options of the builder and the public tape, and the reading of them. */
import {
  describeValue,
  isRecord,
  readOptions,
  toShape,
  toValueType,
  type SparseTensorLike,
  type TensorLike,
  type TypeLike,
} from '../arguments/index.js';
import {
  ArgumentError,
  OpsetError,
  type ElementType,
  type Extras,
  type Shape,
  type ValueType,
} from '../ir/index.js';
import { DEFAULT_OPSET, MAX_IR_VERSION, MAX_ML_OPSET, MAX_OPSET, ML_DOMAIN } from '../ops/index.js';
import { checkVersion, type AttributeDeclaration, type CustomOperator } from '../trace/index.js';

/** Text that a file keeps with a model, graph, node, value or function. */
export interface Notes {
  /** Its doc string. */
  readonly docString?: string;
  /** Its metadata. A list of pairs keeps order and repeats. */
  readonly metadata?: Readonly<Record<string, string>> | readonly (readonly [string, string])[];
}

/** The options of a graph. */
export interface GraphOptions extends Notes {
  /** The graph's name. */
  readonly name?: string;
}

/** The options of `start` and `new Tape`. The notes are the model's. */
export interface ModelOptions extends Notes {
  /** The ai.onnx opset, from 1 up. By default 21. With null, the model imports it only if a node needs it. */
  readonly opset?: number | null;
  /** The versions of other domains. All that are listed are imported. */
  readonly opsets?: Readonly<Record<string, number>>;
  /** By default the lowest that holds the model. */
  readonly irVersion?: number;
  /** The main graph's name. */
  readonly name?: string;
  /** The notes of the main graph. */
  readonly graph?: Notes;
  /** By default `onnx-array`. */
  readonly producerName?: string;
  /** By default empty. */
  readonly producerVersion?: string;
  /** Functions from `toFunction` that the model holds, called or not. Nodes may call them by domain and name. */
  readonly functions?: readonly CustomOperator[];
  /** With false, nodes and types are written as given, even where they break ONNX's rules. */
  readonly check?: boolean;
}

/** What may be said of a value. */
export interface ValueOptions extends Notes {
  /** The element type of a tensor. */
  readonly dtype?: ElementType;
  /** Its dimensions. Without them the rank is unknown. */
  readonly shape?: Shape;
  /** The whole type, in place of `dtype` and `shape`. With null, the file states none. */
  readonly type?: TypeLike | null;
}

/** What may be said of an input. */
export interface InputOptions extends ValueOptions {
  /** Makes the input an initializer too: runs that leave it out get this value. */
  readonly default?: TensorLike | SparseTensorLike;
}

/** A type, as `('float32', ['N', 3])`, a shape alone, a spec or any other type, null for none, or options. */
export type TypeArguments<Options = ValueOptions> = [type?: TypeLike | Shape | Options | null, shape?: Shape];

/** The options of a constant. */
export interface ConstantOptions extends Notes {
  /** Its name in the graph. */
  readonly name?: string;
  /** By default that of the array; for plain numbers float32, and for bigints int64. */
  readonly dtype?: ElementType;
  /** A shape for the same elements. */
  readonly shape?: readonly number[];
}

/** The parts of a node besides its inputs and attributes. */
export interface NodeOptions extends Notes {
  /** By default ai.onnx. */
  readonly domain?: string;
  /** The version of a custom domain, if `opsets` does not list it. By default 1. */
  readonly version?: number;
  /** Picks among local functions of one name. */
  readonly overload?: string;
  /** The node's name. */
  readonly name?: string;
  /** How many outputs it has, or their names. `''` leaves an optional one out, and null leaves one unnamed. */
  readonly outputs?: number | readonly (string | null)[];
  /** The types of the outputs, which the file will state. An operator of a custom domain has no others. */
  readonly types?: readonly (TypeLike | null)[];
}

/** The options of `toFunction`. */
export interface FunctionOptions extends Notes {
  /** By default `local`. */
  readonly domain?: string;
  /** Tells it from other functions of the same name. */
  readonly overload?: string;
  /** Its attributes, with null for one of no stated type. By default those that its nodes refer to. */
  readonly attributes?: Readonly<Record<string, AttributeDeclaration | null>>;
}

export const NOTES = ['docString', 'metadata'] as const;

export const NODE_OPTIONS = ['domain', 'version', 'overload', 'name', 'outputs', 'types', ...NOTES] as const;

export function textOption(name: string, value: unknown, fallback = ''): string {
  if (value === undefined || typeof value === 'string') return value ?? fallback;
  throw new ArgumentError(`${name} must be a string, not ${describeValue(value)}.`);
}

/** The notes as the IR holds them. */
export function toExtras({ docString, metadata }: Notes): Extras | undefined {
  if (docString === undefined && metadata === undefined) return undefined;
  const pairs: unknown = isRecord(metadata) ? Object.entries(metadata) : (metadata ?? []);
  const isPair = (pair: unknown): pair is [string, string] =>
    Array.isArray(pair) && pair.length === 2 && pair.every((text) => typeof text === 'string');
  if (!Array.isArray(pairs) || !pairs.every(isPair))
    throw new ArgumentError('metadata must be an object whose values are strings.');
  return { docString: textOption('docString', docString), metadata: pairs.map(([key, text]) => [key, text]) };
}

/** The IR has one spelling for the default domain. */
export function plainDomain(domain: unknown): string {
  return domain === 'ai.onnx' ? '' : textOption('the domain', domain);
}

export function listedOpsets({ opset, opsets = {}, check }: ModelOptions): Map<string, number> {
  if (!isRecord(opsets)) throw new ArgumentError("opsets must be an object such as { 'ai.onnx.ml': 3 }.");
  let listed = new Map(Object.entries(opsets).map(([domain, version]) => [plainDomain(domain), version]));
  if (opset !== null && !listed.has('')) listed = new Map([['', opset ?? DEFAULT_OPSET], ...listed]);
  if (typeof opset === 'number' && !Object.is(listed.get(''), opset))
    throw new ArgumentError(`opset is ${opset}, but opsets gives ai.onnx ${listed.get('')}.`);
  for (const [domain, version] of listed) {
    const newest = domain === '' ? MAX_OPSET : domain === ML_DOMAIN ? MAX_ML_OPSET : undefined;
    if (!newest || check === false) checkVersion(version);
    else if (!Number.isInteger(version) || version < 1 || version > newest) {
      throw new OpsetError(
        `the opset of ${domain || 'ai.onnx'} must be a whole number from 1 to ${newest}, not ${describeValue(version)}.`,
      );
    }
  }
  return listed;
}

export function readModelOptions(given: unknown): ModelOptions {
  const options = readOptions<ModelOptions>(
    [
      'opset',
      'opsets',
      'irVersion',
      'name',
      'graph',
      'producerName',
      'producerVersion',
      'functions',
      'check',
      ...NOTES,
    ],
    given,
  );
  const { irVersion = MAX_IR_VERSION, check } = options;
  if (!Number.isInteger(irVersion) || (check !== false && (irVersion < 3 || irVersion > MAX_IR_VERSION)))
    throw new ArgumentError(
      `irVersion must be from 3 to ${MAX_IR_VERSION}, not ${describeValue(irVersion)}.`,
    );
  return isRecord(given) && given.opset === null ? { ...options, opset: null } : options;
}

/** What was said of a value, checked. `type` is null where the file is to state none. */
export interface Declaration {
  readonly type?: ValueType | null;
  /** A shape that came with no dtype. */
  readonly shape?: Shape;
  readonly extras?: Extras;
  readonly default?: unknown;
}

/** Reads the forms in which a type may be given. */
export function readDeclaration([first, second]: readonly unknown[], isInput = false): Declaration {
  if (first === null) return { type: null };
  if (first === undefined || Array.isArray(first)) return { shape: toShape(first ?? second) };
  if (typeof first === 'string') return { type: toValueType({ dtype: first, shape: second }) };
  if (second !== undefined) throw new ArgumentError('a shape can follow only the name of a dtype.');
  if (!isRecord(first) || 'kind' in first) return { type: toValueType(first) };
  const keys = ['dtype', 'shape', 'type', ...NOTES, ...(isInput ? (['default'] as const) : [])] as const;
  const options = readOptions<InputOptions>(keys, first);
  const stated = first.type === null ? null : (options.type ?? options.dtype);
  return { ...readDeclaration([stated, options.shape]), extras: toExtras(options), default: options.default };
}
