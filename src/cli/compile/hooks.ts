/** Node's module hooks for the JavaScript files that a user's module imports, which jiti leaves to Node. */
import type { InitializeHook, ResolveHook } from 'node:module';
import type { MessagePort } from 'node:worker_threads';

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
