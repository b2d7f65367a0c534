/** What flows through a graph. */
import { RunError, Tensor } from '../../ir/index.js';

/** A tensor, a sequence of tensors, or null for an empty optional. A full optional is its content. */
export type GraphValue = Tensor | readonly Tensor[] | null;

/** A node's inputs. One that is left out is undefined. */
export type GraphInputs = readonly (GraphValue | undefined)[];

/** Refuses anything but a tensor. */
export function asTensor(value: GraphValue | undefined): Tensor {
  if (value instanceof Tensor) return value;
  throw new RunError(`expected a tensor, not ${value ? 'a sequence' : 'nothing'}.`);
}

/** Refuses anything but a sequence. */
export function asSequence(value: GraphValue | undefined): readonly Tensor[] {
  if (value && !(value instanceof Tensor)) return value;
  throw new RunError(`expected a sequence, not ${value ? 'a tensor' : 'nothing'}.`);
}
