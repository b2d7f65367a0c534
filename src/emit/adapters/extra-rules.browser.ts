import { EXTRA_OPSET_RULES as all } from './extra-rules.js';

/** Empty until `complete` is called, so that a bundle which never calls it leaves them out. */
export let EXTRA_OPSET_RULES: typeof all = [];

export function complete(): void {
  EXTRA_OPSET_RULES = all;
}
