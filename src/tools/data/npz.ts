/** NumPy's `.npz` archives. The zip library is loaded on first use, which is why these functions are asynchronous. */
import type { ArrayLike } from '../../api/array/coerce.js';
import { explain } from '../../api/array/label.js';
import type { NDArray } from '../../api/array/ndarray.js';
import { describeValue, isRecord, readOptions } from '../../arguments/index.js';
import {
  ArgumentError,
  FormatError,
  LimitError,
  messageOf,
  OnnxArrayError,
  prefixError,
} from '../../ir/index.js';
import { bytesOf, decodeNpy, encodeNpy } from './npy.js';

/** The options of `writeNpz`. */
export interface WriteNpzOptions {
  /** Deflate the arrays, as `numpy.savez_compressed` does. */
  readonly compressed?: boolean;
}

/** What a zip file holds without its 64-bit extension. */
const MAX_BYTES = 2 ** 32 - 2 ** 24;
const MAX_ARRAYS = 2 ** 16 - 1;

const DIRECTORY_ENTRY = 0x02014b50;
const DIRECTORY_END = 0x06054b50;

/** The checksums in the archive's directory, in order. fflate neither checks them nor hands them over. */
function storedChecksums(bytes: Uint8Array): number[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let end = bytes.length - 22;
  while (end >= 0 && view.getUint32(end, true) !== DIRECTORY_END) end--;
  if (end < 0) throw new FormatError('this is not a whole .npz file. Write one with numpy.savez.');
  const checksums: number[] = [];
  for (let at = view.getUint32(end + 16, true); view.getUint32(at, true) === DIRECTORY_ENTRY;) {
    checksums.push(view.getInt32(at + 16, true));
    at += 46 + view.getUint16(at + 28, true) + view.getUint16(at + 30, true) + view.getUint16(at + 32, true);
  }
  return checksums;
}

/** The archive's `.npy` files, each checked against its checksum. */
async function unpack(bytes: Uint8Array): Promise<[string, Uint8Array][]> {
  const { unzipSync, ZipPassThrough } = await import('fflate');
  const checksums = storedChecksums(bytes);
  const wanted = new Map<string, number>();
  let [index, total] = [0, 0];
  const admit = ({ name, originalSize }: { name: string; originalSize: number }): boolean => {
    if (index === checksums.length) throw new Error('its directory is cut short');
    const checksum = checksums[index++];
    // Archivers add folders and notes of their own.
    if (name.endsWith('/') || name.startsWith('__MACOSX/')) return false;
    if (!name.endsWith('.npy'))
      throw new FormatError(`the archive holds ${describeValue(name)}, which is no .npy file.`);
    if (wanted.has(name)) throw new FormatError(`the archive holds ${describeValue(name)} twice.`);
    total += originalSize;
    if (total > MAX_BYTES)
      throw new LimitError(`the archive unpacks to more than the limit of ${MAX_BYTES} bytes.`);
    wanted.set(name, checksum);
    return false;
  };
  // The first pass only reads the directory, so nothing is unpacked from an archive that is refused.
  unzipSync(bytes, { filter: admit });
  const members = unzipSync(bytes, { filter: ({ name }) => wanted.has(name) });
  return Array.from(wanted, ([name, checksum]) => {
    const summer = new ZipPassThrough(name);
    summer.ondata = () => {};
    summer.push(members[name], true);
    if ((summer.crc | 0) !== checksum) throw new Error(`${describeValue(name)} fails its checksum`);
    return [name, members[name]];
  });
}

/** `readNpz`, without its name in errors. */
export async function decodeNpz(bytes: Uint8Array): Promise<Record<string, NDArray>> {
  const members = await unpack(bytes).catch((cause: unknown) => {
    if (cause instanceof OnnxArrayError) throw cause;
    throw new FormatError(`the .npz file is damaged: ${messageOf(cause)}.`, { cause });
  });
  return Object.fromEntries(
    members.map(([name, member]) => {
      try {
        return [name.slice(0, -'.npy'.length), decodeNpy(member)];
      } catch (error) {
        throw error instanceof OnnxArrayError ? prefixError(error, describeValue(name)) : error;
      }
    }),
  );
}

/**
 * The arrays in the bytes of a `.npz` file, by name.
 *
 * @example
 * const outputs = await model.run(await readNpz(await readFile('inputs.npz')));
 */
export async function readNpz(file: Uint8Array | ArrayBuffer): Promise<Record<string, NDArray>> {
  try {
    // It is read only once the unzipper has loaded, by when the caller may have reused the buffer.
    return await decodeNpz(bytesOf(file).slice());
  } catch (error) {
    throw explain(error, 'readNpz');
  }
}

/** The bytes of a `.npz` file that holds the arrays. The same arrays always give the same bytes. */
export async function writeNpz(
  arrays: Readonly<Record<string, ArrayLike>>,
  options?: WriteNpzOptions,
): Promise<Uint8Array> {
  try {
    const { compressed } = readOptions<WriteNpzOptions>(['compressed'], options);
    if (!isRecord(arrays))
      throw new ArgumentError(`the arrays must be in an object, by name, not ${describeValue(arrays)}.`);
    const members = Object.entries(arrays).map(([name, x]) => [`${name}.npy`, encodeNpy(x)] as const);
    if (members.length > MAX_ARRAYS || members.reduce((sum, [, { length }]) => sum + length, 0) > MAX_BYTES)
      throw new LimitError(`an archive holds at most ${MAX_ARRAYS} arrays and ${MAX_BYTES} bytes.`);
    const { zipSync } = await import('fflate');
    return zipSync(Object.fromEntries(members), { level: compressed ? 6 : 0, mtime: new Date(1980, 0, 1) });
  } catch (error) {
    throw explain(error, 'writeNpz');
  }
}
