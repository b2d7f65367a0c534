export * from './join.js';
export * from './reshape.js';
