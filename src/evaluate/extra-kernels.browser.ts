import { EXTRA_KERNELS as all } from './extra-kernels.js';

/** Empty until `complete` is called, so that a bundle which never calls it leaves them out. */
export let EXTRA_KERNELS: typeof all = new Map();

export function complete(): void {
  EXTRA_KERNELS = all;
}
