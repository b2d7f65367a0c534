/** Models to and from files, with their external data. */
import {
  decodeModel,
  FILE_LIMITS,
  joinChunks,
  locationFault,
  requireParsable,
  splitModel,
  streamModel,
  type DataFile,
} from '../codec/index.js';
import { ArgumentError, FormatError, LimitError } from '../ir/errors.js';
import type { IrModel } from '../ir/model.js';
import { platform, type FilePath } from './platform.js';

const { files } = platform;

/** Options for saving a model. */
export interface SaveOptions {
  /**
   * Whether weights go in a second file: true for `<name>.data`, or a path within the model's folder. By default
   * they do only if the model would reach 2 GiB.
   */
  readonly externalData?: boolean | string;
  /** Tensors of fewer bytes stay in the model, where runtimes need shapes and axes to be. The default is 1024. */
  readonly sizeThreshold?: number;
}

const SIZE_THRESHOLD = 1024;

function checkOptions(options: SaveOptions): void {
  if (typeof options !== 'object' || options === null)
    throw new ArgumentError('save: options must be an object.');
  const { externalData, sizeThreshold, ...others } = options;
  const [unknown] = Object.keys(others);
  if (unknown)
    throw new ArgumentError(`save: there is no option "${unknown}". Use externalData or sizeThreshold.`);
  if (typeof externalData === 'string') {
    const fault = locationFault(externalData);
    if (fault) throw new ArgumentError(`save: externalData ${fault}. Give a path within the model's folder.`);
  } else if (externalData !== undefined && typeof externalData !== 'boolean') {
    throw new ArgumentError('save: externalData must be true, false or a file name.');
  }
  if (sizeThreshold !== undefined && !(typeof sizeThreshold === 'number' && sizeThreshold >= 0)) {
    throw new ArgumentError(`save: sizeThreshold must be a number of bytes, not ${String(sizeThreshold)}.`);
  }
}

/** Opens the data file at a location. Undefined leaves its tensors as references, which throw when they are read. */
export type DataOpener = (location: string) => Promise<DataFile | undefined>;

/** Decodes a model, without copying its bytes, and opens its external data. */
export async function decodeWithData(bytes: Uint8Array, open: DataOpener): Promise<IrModel> {
  // Decoding is synchronous and opening a file is not, so a first pass learns which files there are.
  const locations = new Set<string>();
  const model = decodeModel(bytes, { copy: false, openData: (location) => void locations.add(location) });
  if (locations.size === 0) return model;
  const data = new Map<string, DataFile | undefined>();
  for (const location of locations) data.set(location, await open(location));
  return decodeModel(bytes, { copy: false, openData: (location) => data.get(location) });
}

/** Reads a model. Its external data is checked now; large files are read only as their tensors are needed. */
export async function loadModelFile(
  path: FilePath,
  open: DataOpener = (location) => files.openBeside(path, location),
): Promise<IrModel> {
  const bytes = await files.read(path, FILE_LIMITS.messageBytes);
  try {
    return await decodeWithData(bytes, open);
  } catch (error) {
    if (error instanceof FormatError) throw new FormatError(`${path}: ${error.message}`);
    throw error instanceof LimitError ? new LimitError(`${path}: ${error.message}`) : error;
  }
}

/** The name of a model's data file, unless another is chosen. A model's name may hold what a location may not. */
export const defaultLocation = (path: FilePath): string =>
  `${files.nameOf(path).replace(/[\\:]/g, '_')}.data`;

/** Writes a model, and its external data if it needs any. A failure leaves the old files whole. */
export async function saveModelFile(
  model: IrModel,
  path: FilePath,
  options: SaveOptions = {},
): Promise<void> {
  checkOptions(options);
  const { externalData, sizeThreshold = SIZE_THRESHOLD } = options;
  if (!externalData) {
    const whole = streamModel(model);
    if (whole.byteLength <= FILE_LIMITS.messageBytes) return files.write(path, whole.chunks());
    if (externalData === false) {
      throw new LimitError(
        `save: the model takes ${whole.byteLength} bytes, and one file holds less than 2 GiB. Allow externalData.`,
      );
    }
  }
  const location = typeof externalData === 'string' ? externalData : defaultLocation(path);
  const parts = splitModel(model, location, sizeThreshold);
  const companion = parts.data.byteLength > 0 ? { location, content: parts.data.chunks() } : undefined;
  return files.write(path, parts.model.chunks(), companion);
}

/** Lends a model to a runtime: as bytes or, if it is too large for that, as a file that is removed afterwards. */
export async function withModelSource<T>(
  model: IrModel,
  use: (source: Uint8Array | string) => Promise<T>,
): Promise<T> {
  const whole = streamModel(model);
  requireParsable(whole);
  if (whole.byteLength <= FILE_LIMITS.messageBytes) return use(joinChunks(whole));
  return files.withTemporary('model.onnx', async (path) => {
    await saveModelFile(model, path, { externalData: true });
    return use(path);
  });
}
