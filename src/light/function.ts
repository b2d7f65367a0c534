/** Local functions that are written node by node. */
import { isRecord, readAttributes, readOptions } from '../arguments/index.js';
import {
  ArgumentError,
  assignNames,
  copyFacts,
  functionKey,
  Graph,
  ModelError,
  Tensor,
  Value,
  type Attribute,
  type Attributes,
  type AttributeType,
  type IrFunction,
} from '../ir/index.js';
import { checkAttributes, inferGraph, type Operand, type PlainAttributes } from '../ops/index.js';
import {
  adoptOpsets,
  checkName,
  customSchema,
  declareAttributes,
  importFunctions,
  LOCAL_DOMAIN,
  nodesUnder,
  type CustomOperator,
  type Recorder,
} from '../trace/index.js';
import { finishGraph, functionsOf, usedOpsets, type ModelDraft } from './finish.js';
import { NOTES, plainDomain, textOption, toExtras, type FunctionOptions } from './options.js';

/** The type of each attribute of a function, as far as its defaults and its body tell. */
function attributeTypes(fn: IrFunction): Map<string, AttributeType> {
  const types = new Map<string, AttributeType>();
  for (const [name, fallback] of fn.attributes) if (fallback) types.set(name, fallback.type);
  for (const node of nodesUnder(fn.body)) {
    for (const { type, ref } of node.attributes.values()) {
      if (ref === undefined) continue;
      if ((types.get(ref) ?? type) !== type)
        throw new ModelError(`the attribute "${ref}" is used as both ${types.get(ref)} and ${type}.`);
      types.set(ref, type);
    }
  }
  return types;
}

export function readCallOf(fn: IrFunction, plain: PlainAttributes | undefined, check: boolean): Attributes {
  const formals = new Map(
    Array.from(attributeTypes(fn), ([name, type]) => [name, { type, required: false }]),
  );
  const attributes = readAttributes(customSchema(fn.domain, fn.name, formals), plain);
  for (const [name, { type }] of attributes)
    if (fn.attributes.has(name) && !formals.has(name)) formals.set(name, { type, required: false });
  if (check) checkAttributes(customSchema(fn.domain, fn.name, formals), attributes);
  return attributes;
}

/** What a call gives, found by following the body with the call's own types and attributes. */
export function inferCall(
  recorder: Recorder,
  fn: IrFunction,
  inputs: readonly (Value | Tensor | undefined)[],
  attributes: Attributes,
  count: number,
): Operand[] {
  const { body } = fn;
  if (inputs.length > body.inputs.length)
    throw new ArgumentError(`${fn.name} takes ${body.inputs.length} inputs, not ${inputs.length}.`);
  if (count > body.outputs.length) throw new ArgumentError(`${fn.name} cannot have ${count} outputs.`);
  const graph = new Graph();
  const formals = inputs.map((input) => {
    if (input instanceof Tensor) return graph.addInitializer(input);
    return input && graph.addInput(copyFacts(input, new Value()));
  });
  const call = graph.addNode(fn.domain, fn.name, formals, attributes, count);
  call.overload = fn.overload;
  inferGraph(graph, { opsets: recorder.opsets, functions: recorder.functions.values() });
  return call.outputs.map(({ type }) => ({ type }));
}

/** What `toFunction` gives. */
export class BuiltFunction implements CustomOperator {
  readonly domain: string;
  readonly opType: string;
  readonly outputCount: number;
  /** The functions that it calls, callees first, and then itself. */
  readonly #functions: readonly IrFunction[];
  /** By a model's table of functions: the function as that model holds it. */
  readonly #added = new WeakMap<object, IrFunction>();

  constructor(fn: IrFunction, callees: readonly IrFunction[]) {
    this.domain = fn.domain;
    this.opType = fn.name;
    this.outputCount = fn.body.outputs.length;
    this.#functions = [...callees, fn];
  }

  /** Adds it to a recorder's model, once, and returns it as it is there. */
  addTo(recorder: Recorder): IrFunction {
    let added = this.#added.get(recorder.functions);
    if (added) return added;
    for (const fn of this.#functions) adoptOpsets(fn, recorder.opsets);
    const { domain, name, overload } = this.#functions.at(-1)!;
    const call = new Graph().addNode(domain, name, []);
    call.overload = overload;
    importFunctions(recorder, this.#functions)(call);
    added = recorder.functions.get(functionKey(domain, name, call.overload))!;
    this.#added.set(recorder.functions, added);
    return added;
  }
}

function declaredAttributes(given: FunctionOptions['attributes'], fn: IrFunction): IrFunction['attributes'] {
  const referred = [...attributeTypes(fn).keys()];
  if (!given) return new Map(referred.map((name) => [name, undefined]));
  const typed = isRecord(given)
    ? Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null))
    : given;
  const declared = declareAttributes(typed);
  const missing = referred.find((name) => !Object.hasOwn(given, name));
  if (missing !== undefined)
    throw new ArgumentError(`a node refers to "${missing}", which attributes does not list.`);
  return new Map(
    Object.keys(given).map((name): [string, Attribute | undefined] => [name, declared.get(name)?.fallback]),
  );
}

/** The graph as it stands, as a function. A function has no types: each call brings its own. */
export function finishFunction(
  draft: ModelDraft,
  name: string,
  given: FunctionOptions | undefined,
): BuiltFunction {
  const options = readOptions<FunctionOptions>(['domain', 'overload', 'attributes', ...NOTES], given);
  const body = finishGraph(draft, true);
  if (body.inputs.some((input) => input.initializer))
    throw new ArgumentError("a function's input cannot have a default.");
  // Runtimes cannot bind one name of a function to both an input and an output, or to two outputs.
  const bound = new Set(body.inputs);
  body.outputs = body.outputs.map((value) => {
    const output = bound.has(value) ? body.addNode('', 'Identity', [value]).outputs[0] : value;
    bound.add(output);
    return output;
  });
  if (body.outputs.some((value) => value.name === undefined)) assignNames(body);
  const fn: IrFunction = {
    domain: plainDomain(options.domain ?? LOCAL_DOMAIN),
    name: checkName("the function's name", name),
    overload: textOption('the overload', options.overload),
    body,
    attributes: new Map(),
    opsets: new Map([...draft.listed, ...usedOpsets(draft, [])]),
    extras: toExtras(options),
  };
  fn.attributes = declaredAttributes(options.attributes, fn);
  // Refuses a default of another type than the nodes expect.
  attributeTypes(fn);
  return new BuiltFunction(fn, functionsOf(draft));
}
