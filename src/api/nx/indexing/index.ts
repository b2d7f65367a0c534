export type { IndexItem, SliceBounds } from './items.js';
export { slice } from './read.js';
export type { UpdateMode } from './scatter.js';
export * from './take.js';
export { update, update as with, type UpdateOptions } from './write.js';
