/** Rules that turn each match into one node. */
import { describeValue, oneOf, readOptions } from '../../arguments/index.js';
import {
  ArgumentError,
  cloneNodes,
  formatType,
  type Graph,
  type Node,
  type Value,
  type ValueMap,
} from '../../ir/index.js';
import { toAttributes, type PlainAttributes } from '../../ops/index.js';
import { captureNames, Pattern, type Captures, type Match } from '../../rewrite/index.js';
import {
  addFunction,
  checkDomain,
  checkName,
  checkVersion,
  importDomain,
  Recorder,
} from '../../trace/index.js';
import { labelled } from '../array/label.js';
import type { NDArray } from '../array/ndarray.js';
import { infoOf, userRule, type MatchInfo, type RewriteRule } from './rule.js';

/** The options of `fuse`. */
export interface FuseOptions<Sure extends string = string, All extends string = Sure> {
  /** The domain of the new node, such as `'com.example'`. */
  readonly domain: string;
  /** Its operator. */
  readonly name: string;
  /** A local `'function'`, the default, holds the matched nodes. A custom `'operator'` needs a kernel in the runtime. */
  readonly into?: 'function' | 'operator';
  /** The domain's version; 1 by default. */
  readonly version?: number;
  /** The captures that become the node's inputs. By default those that the matched nodes read, in the pattern's order. */
  readonly inputs?: readonly All[];
  /** For an operator: its attributes. */
  readonly attributes?: (captures: Captures<Sure, All, NDArray>, match: MatchInfo<All>) => PlainAttributes;
}

/** The matched nodes as a graph of their own. Constants that are not among the inputs go inside. */
function bodyOf({ nodes, value }: Match, inputs: readonly Value[]): Graph {
  const recorder = new Recorder();
  const map: ValueMap = new Map();
  for (const input of inputs) map.set(input, recorder.input(input.type));
  const copy = (wanted: Value | undefined): void => {
    if (!wanted || map.has(wanted)) return;
    if (wanted.constant) return void map.set(wanted, recorder.constant(wanted.constant));
    const node = wanted.producer;
    if (!node || !nodes.includes(node) || node.subgraphs.length > 0) {
      throw new ArgumentError(
        `the match needs a value (${formatType(wanted.type)}) that is not among the inputs. Capture it with a name.`,
      );
    }
    node.inputs.forEach(copy);
    for (const output of cloneNodes([node], recorder.graph, map)[0].outputs) output.name = undefined;
  };
  copy(value);
  recorder.output(map.get(value)!);
  return recorder.graph;
}

function makeFusion<Sure extends string, All extends string>(
  pattern: Pattern<Sure, All, string>,
  given: NoInfer<FuseOptions<Sure, All>>,
): RewriteRule {
  const options = readOptions<FuseOptions<string>>(
    ['domain', 'name', 'into', 'version', 'inputs', 'attributes'],
    given,
  );
  const [domain, name] = [checkDomain(options.domain), checkName('name', options.name)];
  const version = checkVersion(options.version ?? 1);
  const isFunction = oneOf('into', options.into ?? 'function', ['function', 'operator']) === 'function';
  if (options.attributes !== undefined && (isFunction || typeof options.attributes !== 'function'))
    throw new ArgumentError("attributes must be a function of the captures, and needs into: 'operator'.");
  const names = pattern instanceof Pattern ? captureNames(pattern) : [];
  if (options.inputs !== undefined && !Array.isArray(options.inputs))
    throw new ArgumentError(`inputs must be a list of captures, not ${describeValue(options.inputs)}.`);
  const chosen = options.inputs?.map((input) => oneOf('each of inputs', input, names));

  return userRule(name, pattern, (arrays, match, recorder) => {
    const isInner = (key: string): boolean => match.nodes.includes(match.captures[key]?.producer as Node);
    const values = (chosen ?? names.filter((key) => !isInner(key))).map((key) => match.captures[key]);
    const inputs = isFunction ? values.filter((value) => value !== undefined) : values;
    while (inputs.length > 0 && !inputs.at(-1)) inputs.pop();
    importDomain(recorder, domain, name, version);
    const attributes = toAttributes(undefined, options.attributes?.(arrays, infoOf(match)));
    const node = recorder.record(domain, name, inputs, attributes, [{ type: match.value.type }]);
    if (isFunction) {
      const body = bodyOf(match, inputs as Value[]);
      const fn = { domain, name, overload: '', body, attributes: new Map(), opsets: new Map() };
      node.overload = addFunction(recorder, fn).overload;
    }
    node.outputs[0].declared = !isFunction;
    return node.outputs[0];
  });
}

/**
 * A rule that replaces each match by one node: a call of a local function that holds the matched nodes, or a custom
 * operator.
 *
 * @example
 * fuse(pattern.Mul('x', pattern.Sigmoid('x')), { domain: 'com.example', name: 'Swish' });
 */
export const fuse = labelled('fuse', makeFusion);
