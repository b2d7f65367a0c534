export * from './custom.js';
export * from './lazy-constant.js';
export * from './dispatch.js';
export * from './fold.js';
export * from './functions.js';
export * from './inline-functions.js';
export * from './subgraph.js';
export * from './recorder.js';
