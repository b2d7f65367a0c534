export * from './inspect.js';
export * from './names.js';
