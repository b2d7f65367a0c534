/** Tools to see, debug and edit any model. Each gives plain data or a new model; a `format` function makes text. */
export type { NodePlace } from '../api/verify/inlined-model.js';
export {
  compareModels,
  formatComparison,
  type CompareOptions,
  type ModelComparison,
  type OutputComparison,
} from './diff/compare.js';
export type { Difference } from './diff/structure.js';
export { diffModels, formatDiff, type DiffOptions, type ModelDiff } from './diff/index.js';
export type { Parting } from './diff/divergence.js';
export { draw, type DrawOptions } from './draw/index.js';
export { removeZipMap, setInputLayout } from './edit/adapt.js';
export { addOutputs, cutModel, type CutOptions } from './edit/cut.js';
export { renameValues, setMetadata } from './edit/labels.js';
export { setDimensions, setInputShapes } from './edit/shapes.js';
export { findValue, type ValueReport } from './find-value.js';
export { checkKernels, type KernelOptions } from './kernels/index.js';
export {
  formatKernelReport,
  type KernelReport,
  type KernelTarget,
  type MissingKernel,
} from './kernels/report.js';
export {
  describeOperator,
  formatOperator,
  formatOperatorChanges,
  operatorChanges,
  type OperatorChanges,
  type OperatorInfo,
} from './operators/describe.js';
export { operatorModel, type OperatorInput, type OperatorModelOptions } from './operators/model.js';
export { formatProfile, profile, type NodeTime, type Profile, type ProfileOptions } from './run/profile.js';
export { formatTrace, traceRun, type TracedValue } from './run/trace.js';
export type { Figure, Statistics } from './statistics.js';
export {
  formatSummary,
  summarize,
  type FormatSummaryOptions,
  type ModelSummary,
  type PortSummary,
  type WeightSummary,
} from './summarize.js';
export { toCode, toCodeWithWeights, type CodeWithWeights } from './to-code/index.js';
