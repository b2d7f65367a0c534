/** The base of every error that this library throws. */
export class OnnxArrayError extends Error {
  override name = 'OnnxArrayError';
}

/** An argument or option that the function does not accept. */
export class ArgumentError extends OnnxArrayError {
  override name = 'ArgumentError';
}

/** Shapes that do not fit together, or an axis that an array does not have. */
export class ShapeError extends OnnxArrayError {
  override name = 'ShapeError';
}

/** A size that must be known while tracing is dynamic. */
export class DynamicShapeError extends ShapeError {
  override name = 'DynamicShapeError';
}

/** A malformed slice, or an index out of range. */
export class IndexError extends ShapeError {
  override name = 'IndexError';
}

/** An element type that the operation does not take, or a value that does not fit one. */
export class DTypeError extends OnnxArrayError {
  override name = 'DTypeError';
}

/** A traced array used where a value is needed, or outside its trace. */
export class TraceError extends OnnxArrayError {
  override name = 'TraceError';
}

/** Something that the chosen opset cannot express. */
export class OpsetError extends OnnxArrayError {
  override name = 'OpsetError';
}

/** A model or node that breaks ONNX's rules. */
export class ModelError extends OnnxArrayError {
  override name = 'ModelError';
}

/** Bytes that are not the format they should be. */
export class FormatError extends OnnxArrayError {
  override name = 'FormatError';
}

/** Input past one of the documented limits. */
export class LimitError extends OnnxArrayError {
  override name = 'LimitError';
}

/** A file that cannot be read or written. */
export class FileError extends OnnxArrayError {
  override name = 'FileError';
}

/** A computation that could not run: no runtime, no kernel, or a failure inside one. */
export class RunError extends OnnxArrayError {
  override name = 'RunError';
}

/** An execution provider that was asked for is not there. */
export class ProviderError extends RunError {
  override name = 'ProviderError';
}

/** The message of anything thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Puts where an error arose in front of its message, in its stack too. */
export function prefixError<E extends Error>(error: E, prefix: string): E {
  // The stack is read first, since Node writes it out only when it is first read.
  const { message, stack } = error;
  error.message = `${prefix}: ${message}`;
  error.stack = stack?.replace(message, () => error.message);
  return error;
}

const warned = new Set<string>();

/** Past this many, old warnings are forgotten, so that a long-running process holds no more. */
const MAX_WARNINGS = 1000;

/**
 * Says, once, that a result may differ from what was asked for. For a difference that is no reason to refuse.
 * Messages with one `key` count as the same, so that each may quote its own example.
 */
export function warnOnce(message: string, key = message): void {
  if (warned.has(key)) return;
  if (warned.size >= MAX_WARNINGS) warned.clear();
  warned.add(key);
  console.warn(`onnx-array: ${message}`);
}

/** For tests, which share a process. */
export function forgetWarnings(): void {
  warned.clear();
}
