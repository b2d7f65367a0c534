/** Rewrites graphs: one kind of rule, one pattern matcher, one node builder and one driver. */
export * from './builder.js';
export * from './control.js';
export * from './driver.js';
export { pattern, type Patterns } from './pattern/build.js';
export { findMatch, type Match } from './pattern/match.js';
export * from './pattern/pattern.js';
export * from './region.js';
export * from './rule.js';
