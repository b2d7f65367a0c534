import { EXTRA_RULES as all } from './extra-rules.js';

/** Empty until `complete` is called, so that a bundle which never calls it leaves them out. */
export let EXTRA_RULES: typeof all = new Map();

export function complete(): void {
  EXTRA_RULES = all;
}
