/** The kits are held back until `complete` is called, since esbuild cannot leave out the unused members of `nx`. */
import { heldBack } from '../../ir/held-back.browser.js';
import { labelAll } from '../array/label.js';
import * as all from './kits.js';

/** An object on which any function explains what is missing when it is called. */
function standIn(kit: string): object {
  const get = (target: object, key: string | symbol): unknown =>
    typeof key === 'symbol' || key === 'then' || key === 'toJSON' || key in target
      ? Reflect.get(target, key)
      : () => heldBack(`nx.${kit}`);
  return Object.create(new Proxy({}, { get }));
}

export const audio = standIn('audio');
export const image = standIn('image');
export const nn = standIn('nn');
export const tabular = standIn('tabular');

/** `nx` is frozen and already holds the stand-ins, so they are filled in place. */
export function complete(): void {
  const kits: Record<keyof typeof all, object> = { audio, image, nn, tabular };
  for (const [name, kit] of Object.entries(labelAll('nx', all))) {
    Object.freeze(
      Object.assign(Object.setPrototypeOf(kits[name as keyof typeof all], Object.prototype), kit),
    );
  }
}
