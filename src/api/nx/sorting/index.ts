export { argwhere, digitize, flatnonzero, nonzero, searchsorted, type SearchOptions } from './search.js';
export * from './sets.js';
export * from './sort.js';
