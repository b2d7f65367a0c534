/** Traces a JS function into a local function of the model, and records calls of it. */
import {
  LimitError,
  removeDeadCode,
  Tensor,
  TraceError,
  type Attribute,
  type Attributes,
  type IrFunction,
  type ValueType,
} from '../../ir/index.js';
import { addFunction, importDomain, Recorder, withRecorder } from '../../trace/index.js';
import { NDArray } from '../array/ndarray.js';
import { buildTree, flattenTree, formatStructure, type Structure } from '../array/tree.js';
import { readResult } from '../trace-function.js';
import type { OperatorId } from './bare-node.js';
import { Container, isOpValue, placeOn, wrap, type Held, type OpValue } from './container.js';

/** Functions may call functions this deep. */
const MAX_DEPTH = 64;

/** What a local function is made from. */
export interface FunctionSource extends OperatorId {
  readonly overload: string;
  /** The attributes that it takes, each with its default if it has one. */
  readonly attributes: ReadonlyMap<string, Attribute | undefined>;
  /** Whether an argument that is undefined keeps a place among the inputs. */
  readonly keepsPlaces: boolean;
  /** Computes the result, given the values that the attributes have in this call. */
  run(args: unknown[], attributes: Attributes): unknown;
}

/** The function that serves one signature, and how its outputs make up a result. */
interface Instance {
  readonly fn: IrFunction;
  readonly structure: Structure;
  /** For each leaf of the result: the type of its output, or of both parts if it is complex. */
  readonly types: readonly (readonly (ValueType | undefined)[])[];
}

/** By model and source, then by signature. A signature that is still being traced has no instance yet. */
const instances = new WeakMap<object, Map<FunctionSource, Map<string, Instance | undefined>>>();
let depth = 0;

const heldParts = (value: OpValue): Held[] =>
  value instanceof NDArray && value.imagHandle ? [value.handle, value.imagHandle] : [value.handle];

function fromHeldParts([first, imag]: readonly Held[]): OpValue {
  return imag ? new NDArray(first as NDArray['handle'], imag as NDArray['handle']) : wrap(first);
}

/** Text that is equal for calls that trace alike. Undefined if an argument is an object that we cannot see into. */
function signatureOf(leaves: unknown[], structure: Structure, attributes: Attributes): string | undefined {
  const exact = (_key: string, item: unknown): unknown => {
    if (item instanceof Tensor) return [item.type, item.dtype === 'string' ? item.data : item.bytes.join()];
    if (typeof item === 'object') return item;
    return `${typeof item} ${Object.is(item, -0) ? '-0' : String(item)}`;
  };
  if (leaves.some((leaf) => !isOpValue(leaf) && Object(leaf) === leaf)) return undefined;
  const items = leaves.map((leaf) => (isOpValue(leaf) ? heldParts(leaf).map((held) => held.type) : leaf));
  return formatStructure(structure) + JSON.stringify([items, [...attributes]], exact);
}

function namesIn(type: ValueType | undefined): unknown[] {
  if (!type || type.kind === 'opaque') return [];
  return 'dtype' in type ? [...(type.shape ?? [])] : namesIn(type.element);
}

/** A name that a body gave to a size of its own would tie the results of two calls together. */
function withNamesOf(known: ReadonlySet<unknown>, type: ValueType | undefined): ValueType | undefined {
  if (!type || type.kind === 'opaque') return type;
  if ('element' in type) return { ...type, element: withNamesOf(known, type.element) };
  return {
    ...type,
    shape: type.shape?.map((dim) => (typeof dim === 'string' && !known.has(dim) ? null : dim)),
  };
}

/** The values that a body returned, and how they were arranged. */
export function readValues(result: unknown): { values: OpValue[]; structure: Structure } {
  const { leaves, structure } = flattenTree(result);
  if (leaves.length === 0) readResult(result);
  const values = leaves.map((leaf) => (leaf instanceof Container ? leaf : readResult(leaf).arrays[0]));
  return { values, structure };
}

function instantiate(
  caller: Recorder,
  source: FunctionSource,
  leaves: unknown[],
  structure: Structure,
  attributes: Attributes,
): Instance {
  if (depth === MAX_DEPTH) throw new LimitError(`functions may call functions at most ${MAX_DEPTH} deep.`);
  const recorder = new Recorder({ caller });
  const { graph } = recorder;
  const formal = (leaf: unknown): unknown => {
    if (leaf === undefined && source.keepsPlaces) recorder.input(undefined);
    return isOpValue(leaf) ? fromHeldParts(heldParts(leaf).map(({ type }) => recorder.input(type))) : leaf;
  };
  const args = buildTree(structure, leaves.map(formal)) as unknown[];
  depth++;
  let returned;
  try {
    returned = withRecorder(recorder, () => readValues(source.run(args, attributes)));
  } finally {
    depth--;
  }
  const known = new Set(graph.inputs.flatMap(({ type }) => namesIn(type)));
  const types = returned.values.map((value) =>
    heldParts(value).map((held) => {
      recorder.output(placeOn(recorder, held));
      return withNamesOf(known, held.type);
    }),
  );
  removeDeadCode(graph);
  const { domain, name, overload } = source;
  const fn = {
    domain,
    name,
    overload,
    body: graph,
    attributes: new Map(source.attributes),
    opsets: new Map(),
  };
  return { fn: addFunction(caller, fn), structure: returned.structure, types };
}

function instanceFor(
  recorder: Recorder,
  source: FunctionSource,
  args: readonly unknown[],
  bound: Attributes,
): Instance {
  const { leaves, structure } = flattenTree(args);
  const signature = signatureOf(leaves, structure, bound);
  if (signature === undefined) return instantiate(recorder, source, leaves, structure, bound);
  const bySource =
    instances.get(recorder.functions) ?? new Map<FunctionSource, Map<string, Instance | undefined>>();
  const known = bySource.get(source) ?? new Map<string, Instance | undefined>();
  instances.set(recorder.functions, bySource.set(source, known));
  let instance = known.get(signature);
  if (instance) return instance;
  if (known.has(signature))
    throw new TraceError('the function calls itself, which ONNX does not allow. Use a loop.');
  known.set(signature, undefined);
  try {
    instance = instantiate(recorder, source, leaves, structure, bound);
  } finally {
    known.delete(signature);
  }
  known.set(signature, instance);
  return instance;
}

/**
 * Records a call. The arrays among the arguments are its inputs; anything else is fixed in the body. `written` are
 * the node's attributes, and `bound` their values, with the defaults.
 */
export function callLocalFunction(
  recorder: Recorder,
  source: FunctionSource,
  args: readonly unknown[],
  written: Attributes,
  bound: Attributes,
): unknown {
  const inputs = flattenTree(args).leaves.flatMap((leaf) => {
    if (isOpValue(leaf)) return heldParts(leaf).map((held) => placeOn(recorder, held));
    return leaf === undefined && source.keepsPlaces ? [undefined] : [];
  });
  const { fn, structure, types } = instanceFor(recorder, source, args, bound);
  importDomain(recorder, source.domain, source.name, source.version);
  const facts = types.flat().map((type) => ({ type }));
  const node = recorder.record(fn.domain, fn.name, inputs, written, facts);
  node.overload = fn.overload;
  let next = 0;
  return buildTree(
    structure,
    types.map((parts) => fromHeldParts(parts.map(() => node.outputs[next++]))),
  );
}
