/** The light builder and the public tape: models of exactly the nodes that are written. */
import { readOptions } from '../arguments/index.js';
import { Builder } from './chain.js';
import { startGraph } from './graph-draft.js';
import { NOTES, type GraphOptions, type ModelOptions } from './options.js';
import { DeferredSink, ImmediateSink } from './sink.js';

export type { Builder, Var, Vars } from './chain.js';
export type {
  ConstantOptions,
  FunctionOptions,
  GraphOptions,
  InputOptions,
  ModelOptions,
  NodeOptions,
  ValueOptions,
} from './options.js';
export { Tape, type TapeNode, type TapeValue } from './tape.js';

/**
 * Starts a model, or a function, to be written as a chain of ONNX operators.
 *
 * @example
 * start({ opset: 21 }).vin('X').Neg().rename('Y').vout().toOnnx();
 */
export function start(options?: ModelOptions): Builder {
  return new Builder(new ImmediateSink(startGraph(options)), []);
}

/**
 * Starts a subgraph. It takes its opset, and the outer values that it names, from each node that it is given to.
 *
 * @example
 * cond.If({ then_branch: g().v('X').Neg().vout(), else_branch: g().v('X').Abs().vout() });
 */
export function g(given?: GraphOptions): Builder {
  const options = readOptions<GraphOptions>(['name', ...NOTES], given);
  const deferred = new DeferredSink();
  deferred.run(
    (target) => {
      target.describe(options);
      return [];
    },
    () => [],
  );
  return new Builder(deferred, []);
}
