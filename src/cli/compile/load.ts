/** Loads a user's module, in which `onnx-array` is the very library that this command runs on. */
import { realpathSync, statSync } from 'node:fs';
import module from 'node:module';
import { dirname, join, relative, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort } from 'node:worker_threads';
import { createJiti } from 'jiti';
import { messageOf, prefixError } from '../../ir/index.js';
import { fileError, requireRegular } from '../../runtime/node/paths.js';
import { ArgumentError, OnnxArrayError } from '../library.js';
import { recordRead } from '../files-read.js';
import { interceptReads } from './file-access.js';
import type { HookData } from './hooks.js';
import { reportSource } from './watch.js';

const require = module.createRequire(import.meta.url);
const MANIFEST = require.resolve('onnx-array/package.json');
const { exports: subpaths } = require(MANIFEST) as {
  exports: Record<string, string | { default: { default: string } }>;
};
// The files that `import` gets. `require.resolve` would give their CommonJS wrappers, which have no named exports.
const ENTRIES = Object.entries(subpaths).map(([subpath, target]) => {
  const file = typeof target === 'string' ? target : target.default.default;
  return [`onnx-array${subpath.slice(1)}`, join(dirname(MANIFEST), file)] as const;
});
const OWN_FOLDER = dirname(new Map(ENTRIES).get('onnx-array')!);

/** A module of the user's, and the files that it is made of. */
export class UserModule {
  readonly path: string;
  readonly sources = new Set<string>();

  constructor(file: string) {
    try {
      requireRegular(statSync(file));
      this.path = realpathSync(file);
    } catch (error) {
      throw fileError('read', file, error);
    }
    if (!/\.[cm]?[jt]sx?$/.test(file))
      throw new ArgumentError(`${file} is not a TypeScript or JavaScript file.`);
    this.#found(this.path);
  }

  async load(): Promise<Record<string, unknown>> {
    const { port1: imported, port2: port } = new MessageChannel();
    const data: HookData = {
      entries: Object.fromEntries(ENTRIES.map(([name, path]) => [name, pathToFileURL(path).href])),
      port,
    };
    // Node has this from 20.6 on. Before that, only TypeScript files are sure to share the library.
    module.register?.(pathToFileURL(`${OWN_FOLDER}/cli-hooks.js`), { data, transferList: [port] });
    interceptReads();
    const plain = createJiti(this.path, { fsCache: false });
    const jiti = createJiti(this.path, {
      fsCache: false,
      interopDefault: false,
      tsconfigPaths: true,
      alias: Object.fromEntries(ENTRIES),
      transform: (options) => {
        this.#found(options.filename!);
        return { code: plain.transform(options) };
      },
    });
    try {
      return await jiti.import(this.path);
    } finally {
      for (let got; (got = receiveMessageOnPort(imported));)
        if (got.message.startsWith('file:')) this.#found(fileURLToPath(got.message));
      for (const path of Object.keys(require.cache)) this.#found(path);
    }
  }

  /** What the user's code threw, as a mistake of theirs, with the line that it came from. */
  blame(thrown: unknown): OnnxArrayError {
    const frames = thrown instanceof Error ? (thrown.stack ?? '') : '';
    const place = Array.from(frames.matchAll(/^ +at (?:.*? \(|async )?(.+?):(\d+):\d+\)?$/gm))
      .map(([, file, line]) => ({ path: file.startsWith('file:') ? fileURLToPath(file) : file, line }))
      .find(({ path }) => this.sources.has(path));
    const message = messageOf(thrown)
      .replace(/\nRequire stack:\n- (.*)[^]*/, ', imported by $1')
      .replace(/ *\n +(?=\S+:\d+:\d+$)/, ' at ');
    const error = thrown instanceof OnnxArrayError ? thrown : new ArgumentError(message, { cause: thrown });
    return place ? prefixError(error, `${relative('.', place.path)}:${place.line}`) : error;
  }

  #found(path: string): void {
    if (this.sources.has(path)) return;
    recordRead(path);
    if (
      path !== this.path &&
      (path.split(sep).includes('node_modules') || !relative(OWN_FOLDER, path).startsWith('..'))
    )
      return;
    this.sources.add(path);
    reportSource(path);
  }
}
