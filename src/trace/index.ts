export * from './deferred.js';
export * from './dispatch.js';
export * from './fold.js';
export * from './rewriter.js';
export * from './scope.js';
export * from './tape.js';
