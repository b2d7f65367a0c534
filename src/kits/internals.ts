/** All that the kits use and a user cannot. No other file of the kits may import the library's internals. */

// Puts the kit's call on errors and nodes, in place of the calls that the kit makes.
export { labelledKit } from '../api/array/label.js';
// A check that only the run can make. Its message travels as the name of a node, which `op` cannot set.
export { agreed, atLeast, unless } from '../api/array/sizes.js';
// From the name of a dimension to its size and back, and noting on a result the sizes that inference cannot see.
export { dimOf, toSize, toSizes, withKnownShape } from '../api/array/sizes.js';
// `nx.complex` broadcasts its parts against each other, which costs four nodes where a size has no name.
export { fromParts } from '../api/array/apply.js';
// Which integers lose digits as float32.
export { isWideInteger } from '../api/array/coerce.js';
// Tables that are built in JS lists keep to the same limits as the rest of the library.
export { requireAtMost } from '../ir/limits.js';
// Offers an exact form and a native one, between which the target chooses.
export { composite } from '../trace/index.js';
