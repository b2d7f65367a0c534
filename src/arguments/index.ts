/** Reads what users pass: options, JS data, descriptions of tensors and types, and the arguments of operators. */
export * from './descriptions.js';
export * from './from-js.js';
export * from './operator-call.js';
export * from './options.js';
export * from './rounding.js';
