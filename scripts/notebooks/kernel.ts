/** The process in which one notebook runs. It reports cells, text and figures to its parent, in order. */
import { once } from 'node:events';
import { register } from 'node:module';
import type { Job, Report } from './run.js';

const [job] = (await once(process, 'message')) as [Job];
const report = (item: Report): boolean => process.send!(item);

Object.assign(globalThis, { startCell: report, showFigure: report });
process.stdout.write = (chunk: string | Uint8Array) => report(Buffer.from(chunk).toString());
process.setSourceMapsEnabled(true);

register('./load-hook.js', import.meta.url, { data: job });
await import(job.url);
