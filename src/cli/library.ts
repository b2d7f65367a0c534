/** All that the subcommands share. They load it once their arguments are read, so that `--help` need not wait for it. */
export * from '../index.js';
export { refusalOf } from '../tools/kernels/runtime.js';
export { tableLines } from '../tools/table.js';
export * from './models.js';
export * from './output.js';
export * from './terminal.js';
