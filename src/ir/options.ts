/** Reads options objects. A misspelt option is an error, never ignored. */
import { ArgumentError } from './errors.js';
import { isImageData, isOrtTensor } from './from-js.js';

/** An object literal, from any realm. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return (
    (prototype === null || Object.getPrototypeOf(prototype) === null) &&
    !isOrtTensor(value) &&
    !isImageData(value)
  );
}

/**
 * The options of a call. `given` is its trailing arguments: values for `names` in order, then perhaps an options
 * object. So `sum(x, 1)` and `sum(x, { axis: 1 })` read alike. `null` and undefined mean the default.
 */
export function readOptions<T extends object>(
  names: readonly (keyof T & string)[],
  ...given: unknown[]
): Partial<T> {
  const options: Record<string, unknown> = {};
  given.forEach((argument, position) => {
    if (argument === undefined) return;
    for (const [name, value] of isRecord(argument)
      ? Object.entries(argument)
      : [[names[position], argument] as const]) {
      if (!(names as readonly string[]).includes(name)) {
        throw new ArgumentError(`there is no option "${name}". The options are: ${names.join(', ')}.`);
      }
      options[name] = value ?? undefined;
    }
  });
  return options as Partial<T>;
}
