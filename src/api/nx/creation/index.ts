export * from './array.js';
export {
  empty,
  emptyLike,
  full,
  fullLike,
  ones,
  onesLike,
  zeros,
  zerosLike,
  type DTypeOptions,
} from './filled.js';
export * from './ranges.js';
export * from './matrices.js';
export * from './spaced.js';
