export * from './match.js';
export * from './text.js';
