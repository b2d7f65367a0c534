export * from './axes.js';
export * from './broadcast.js';
export * from './join.js';
export * from './reorder.js';
export * from './repeat.js';
export * from './reshape.js';
export * from './split.js';
