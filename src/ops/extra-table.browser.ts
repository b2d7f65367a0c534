import { EXTRA_OPERATORS as all } from './extra-table.js';

/** Empty until `complete` is called, so that a bundle which never calls it leaves them out. */
export let EXTRA_OPERATORS: typeof all = {};

export function complete(): void {
  EXTRA_OPERATORS = all;
}
