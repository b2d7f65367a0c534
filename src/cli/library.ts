/**
 * All that the subcommands share, loaded once their arguments are read. Reaching the library through one module also
 * keeps the bundler from cutting it into many small chunks.
 */
export * from '../index.js';
export { tableLines } from '../tools/table.js';
export * from './models.js';
export * from './output.js';
export * from './terminal.js';
