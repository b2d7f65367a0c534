/** The schemas of operators that only `op`, the builder, the kits and loaded models bring. */
export { EXTRA_OPERATORS } from './extra-table.generated.js';
