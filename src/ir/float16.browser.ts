/** Half-precision floats: the browser's own. In one that lacks them, `complete` brings in the polyfill. */
import * as polyfill from './float16.js';
import { heldBack } from './held-back.browser.js';

const native = (globalThis as Partial<typeof polyfill>).Float16Array;

function missing(): never {
  return heldBack('float16 for a browser that has no Float16Array');
}

export let Float16Array = native ?? (missing as never);

export let getFloat16 = (view: DataView, offset: number): number =>
  new Float16Array(Uint16Array.of(view.getUint16(offset)).buffer)[0];

/** Goes by the tag, which an application's own polyfill has too. */
export const isFloat16Array = (value: unknown): boolean =>
  Object.prototype.toString.call(value) === '[object Float16Array]';

export function complete(): void {
  if (native) return;
  Float16Array = polyfill.Float16Array;
  getFloat16 = polyfill.getFloat16;
}
