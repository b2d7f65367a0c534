import { ArgumentError } from '../ir/index.js';
import { activeRecorder } from '../trace/index.js';
import type { Traceable } from './trace-function.js';

/**
 * `fn`, with `name` in front of the names of the nodes that it makes, as in `backbone/conv2d/Conv`. Netron, a runtime's
 * errors and `draw` can then tell the parts of a model apart. Outside a trace it changes nothing.
 *
 * @example
 * const backbone = named('backbone', (x: nx.NDArray) => nx.tanh(x.matmul(weights)));
 */
export function named<F extends Traceable>(name: string, fn: F): F {
  if (typeof name !== 'string' || name === '' || typeof fn !== 'function')
    throw new ArgumentError(
      "named takes a name that is not empty, and a function, as in named('backbone', fn).",
    );
  // A proxy keeps what the function carries, such as the signature of a translated one.
  return new Proxy(fn, {
    apply(_, self, args) {
      const recorder = activeRecorder();
      const outer = recorder?.origin;
      if (recorder) recorder.origin = { call: name, ...outer, scope: { name, parent: outer?.scope } };
      try {
        return Reflect.apply(fn, self, args);
      } finally {
        if (recorder) recorder.origin = outer;
      }
    },
  });
}
