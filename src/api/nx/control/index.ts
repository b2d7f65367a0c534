export type { Arrays, Like } from './bundle.js';
export { cond } from './cond.js';
export { foriLoop, whileLoop } from './loops.js';
export { scan, type ScanOptions } from './scan.js';
