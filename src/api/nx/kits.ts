/** The kits: functions for one field each, written in `nx`. */
export * as audio from './audio/index.js';
export * as image from './image/index.js';
export * as nn from './nn/index.js';
export * as tabular from './tabular/index.js';
