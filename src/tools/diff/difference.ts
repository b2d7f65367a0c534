import type { NodePlace } from '../../api/verify/unfold.js';

/** One way in which the model B differs from the model A. */
export interface Difference {
  /** `'model'` is opsets, metadata and the like. `'names'` sums up the inner values that were renamed. */
  readonly kind: 'model' | 'signature' | 'structure' | 'attribute' | 'weight' | 'names';
  /** The node of A that it concerns, if any. */
  readonly a: NodePlace | null;
  /** The node of B. */
  readonly b: NodePlace | null;
  readonly message: string;
}
