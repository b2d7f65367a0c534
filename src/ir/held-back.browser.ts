import { ArgumentError } from './errors.js';

/** Refuses a part of the library that this bundle was built without. docs/browser.md lists them. */
export function heldBack(what: string): never {
  throw new ArgumentError(
    `${what} is left out of browser bundles, to keep them small. Add this line: import 'onnx-array/full';`,
  );
}
