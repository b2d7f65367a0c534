/** Builds the playground and serves it on localhost. Usage: npm run playground -- [--port NUMBER] */
import { parseArgs } from 'node:util';
import { installPlayground } from './playground/install.js';

const { port } = parseArgs({ options: { port: { type: 'string', default: '4173' } } }).values;
if (!/^\d+$/.test(port) || Number(port) > 65535) {
  console.error(`--port must be a number from 0 to 65535, not "${port}".`);
  process.exit(2);
}

installPlayground();
const { buildSite, serveSite } = await import('../playground/site.js');
await buildSite();
const server = await serveSite(Number(port));
console.log(
  `The playground is at ${server.resolvedUrls!.local[0]}\nIts files are in playground/dist. Ctrl+C stops it.`,
);
