/** Node's module hooks for the JavaScript files that a user's module imports, which jiti leaves to Node. */
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { MessagePort } from 'node:worker_threads';
import { isUserSource, sourceText } from './source-text.js';

export interface HookData {
  /** The URL of each of this library's entry points. */
  readonly entries: Readonly<Record<string, string>>;
  /** Told the URL of every other module. */
  readonly port: MessagePort;
}

let data: HookData;

/** Called by Node, once. */
export const initialize: InitializeHook<HookData> = (given) => void (data = given);

/** Called by Node for each import. */
export const resolve: ResolveHook = async (specifier, context, next) => {
  if (Object.hasOwn(data.entries, specifier)) return { url: data.entries[specifier], shortCircuit: true };
  const resolved = await next(specifier, context);
  data.port.postMessage(resolved.url);
  return resolved;
};

/** Called by Node for each module, which it would take to be UTF-8. */
export const load: LoadHook = async (url, context, next) => {
  const loaded = await next(url, context);
  const path = url.startsWith('file:') ? fileURLToPath(url) : '';
  if (!isUserSource(path) || !(loaded.source instanceof Uint8Array)) return loaded;
  return { ...loaded, source: sourceText(path, loaded.source) };
};
