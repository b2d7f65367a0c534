/** The platform in a browser: files are fetched and cannot be written, and the page supplies the runtime. */
import { dataFileOf, FILE_LIMITS } from '../codec/index.js';
import { ArgumentError, FileError, LimitError, messageOf, RunError } from '../ir/errors.js';
import type { Runtime } from './ort.js';
import type { FilePath, FileSystem, Platform } from './platform.js';

async function read(url: FilePath, mostBytes: number): Promise<Uint8Array> {
  const tooLarge = new LimitError(`${url} is past the limit of ${mostBytes} bytes for one file.`);
  try {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    if (Number(response.headers.get('content-length')) > mostBytes) {
      await response.body?.cancel();
      throw tooLarge;
    }
    const bytes = new Uint8Array(await response.arrayBuffer());
    if (bytes.length > mostBytes) throw tooLarge;
    return bytes;
  } catch (cause) {
    throw cause === tooLarge ? cause : new FileError(`cannot fetch ${url}: ${messageOf(cause)}.`, { cause });
  }
}

/** A URL without its query and fragment, in two parts: up to its last slash, and after. */
function splitUrl(url: FilePath): [folder: string, name: string] {
  const [path] = String(url).split(/[?#]/);
  const cut = path.lastIndexOf('/') + 1;
  return [path.slice(0, cut), path.slice(cut)];
}

const files: FileSystem = {
  nameOf: (url) => splitUrl(url)[1],

  read,

  async openBeside(model, location) {
    // Escaping keeps a location such as `%2e%2e/x` a plain name.
    const escaped = new URLSearchParams({ '': location }).toString().slice(1);
    const path = escaped.replaceAll('+', '%20').replaceAll('%2F', '/');
    return dataFileOf(await read(splitUrl(model)[0] + path, FILE_LIMITS.tensorBytes));
  },

  async write(path) {
    throw new FileError(
      `cannot write ${path}: a browser has no file system. Use toBytes(), and offer a download.`,
    );
  },

  async withTemporary() {
    throw new LimitError('a model of 2 GiB or more needs temporary files, which a browser does not have.');
  },

  readSource(path) {
    throw new FileError(
      `cannot read ${path}: a browser has no file system. Fetch it, and use translateSource.`,
    );
  },

  findImport: () => undefined,
};

export const platform: Platform = {
  files,

  // onnxruntime-web has none.
  disableTelemetry() {},

  // Importing onnxruntime-web here would put it in every bundle, even one that only compiles.
  findRuntime() {
    const { ort } = globalThis as { ort?: Runtime };
    // A script tag sets this global, but so does an element whose id is "ort".
    if (ort?.InferenceSession) return ort;
    throw new RunError(
      "running a model in a browser needs onnxruntime-web. Run npm install onnxruntime-web, and add this line: import 'onnx-array/web';",
    );
  },

  // onnxruntime-web prints its profile to the console, where a program cannot read it.
  async readProfile() {
    throw new RunError('profiling needs Node and onnxruntime-node.');
  },

  // onnx-proto brings a second copy of protobufjs, and few pages need it.
  protoLibrary() {
    throw new ArgumentError(
      "in a browser, pass onnx-proto in: import { onnx } from 'onnx-proto', then give the option { onnx }.",
    );
  },
};
