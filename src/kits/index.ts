/** The kits: functions for one field each, written on the public `nx` and `op`. */
export * as audio from './audio/index.js';
export * as image from './image/index.js';
export * as nn from './nn/index.js';
export * as tabular from './tabular/index.js';
