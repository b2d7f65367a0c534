/** Reads options objects. A misspelt option is an error, never ignored. */
import { ArgumentError } from '../ir/errors.js';
import { describeValue, isImageData, isOrtTensor } from './from-js.js';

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

/** Checks that an option is one of a few words. */
export function oneOf<const T>(name: string, value: unknown, choices: readonly T[]): T {
  if (choices.includes(value as T)) return value as T;
  throw new ArgumentError(
    `${name} must be one of ${choices.map(describeValue).join(', ')}, not ${describeValue(value)}.`,
  );
}

/** Checks that an option is a whole number, at least `least`. */
export function wholeNumber(name: string, value: unknown, least = -Infinity): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return (value as number) + 0;
  const bound = least > -Infinity ? ` of at least ${least}` : '';
  throw new ArgumentError(`${name} must be a whole number${bound}, not ${describeValue(value)}.`);
}

/** Checks that an option is a finite number. */
export function finiteNumber(name: string, value: unknown): number {
  if (Number.isFinite(value)) return value as number;
  throw new ArgumentError(`${name} must be a finite number, not ${describeValue(value)}.`);
}
