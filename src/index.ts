/**
 * Write array code in TypeScript, get a standard ONNX model, and prove in onnxruntime that it computes the same.
 *
 * @module onnx-array
 */
export type { ArrayLike } from './api/array/coerce.js';
export type { ComplexDType, DType, FloatDType, IntegerDType } from './api/array/dtypes.js';
export type { NamedTuple } from './api/array/named-tuple.js';
export { NDArray, type DataOf, type ElementOf, type Nested } from './api/array/ndarray.js';
export type { Axes } from './api/array/axes.js';
export type { ShapeLike, SizeLike } from './api/array/sizes.js';
export { checkModel, inferShapes, InvalidModelError } from './api/check.js';
export type { CompileOptions } from './api/compile.js';
export { convertOpset, type ConvertOpsetOptions } from './api/convert-opset.js';
export type { Feeds } from './api/feeds.js';
export { inline, inlineFunctions } from './api/inline.js';
export { jit, type JitOptions, type Jitted } from './api/jit.js';
export { named } from './api/named.js';
export { Model, type NodeInfo, type PortInfo } from './api/model.js';
export { nx } from './nx/index.js';
export type { IndexItem } from './api/nx/index.js';
export type { Bins, Encoder, Imputer, Scaler, Transformer } from './kits/tabular/index.js';
export type { CustomCallOptions } from './api/op/bare-node.js';
export { Container } from './api/op/container.js';
export { defineOp } from './api/op/define-op.js';
export type { DefinedOp, InputType, OpDefinition } from './api/op/definition-types.js';
export { onnxFunction, type OnnxFunctionOptions } from './api/op/onnx-function.js';
export { op } from './api/op/index.js';
export type { OptimizeLevel, OptimizeOptions } from './api/optimize-options.js';
export { optimize, type OptimizeModelOptions } from './api/optimize.js';
export { fuse, type FuseOptions } from './api/rewrite/fuse.js';
export { rule, type MatchInfo, type RewriteRule } from './api/rewrite/rule.js';
export { spec, type Signature, type Spec, type SpecLike } from './api/spec.js';
export { toOnnx, type ToOnnxOptions } from './api/to-onnx.js';
export type { Traceable } from './api/trace-function.js';
export { verify, type VerifyOptions } from './api/verify/index.js';
export { VerificationError, type VerifyReport, type WorstOutput } from './api/verify/report.js';
export {
  ArgumentError,
  DTypeError,
  DynamicShapeError,
  FileError,
  FormatError,
  IndexError,
  LimitError,
  ModelError,
  OnnxArrayError,
  OpsetError,
  ProviderError,
  RunError,
  ShapeError,
  TraceError,
} from './ir/errors.js';
export type { TargetName } from './emit/index.js';
export { FILE_LIMITS } from './codec/index.js';
export type { FromProtoOptions, ToProtoOptions } from './runtime/proto.js';
export type { Dim, Shape } from './ir/shape.js';
export type { Finding } from './ops/index.js';
export {
  pattern,
  type Captures,
  type ConstantFacts,
  type Pattern,
  type Patterns,
  type ValueFacts,
} from './rewrite/index.js';
export type { PassReport } from './optimize/index.js';
export { setRuntime } from './runtime/ort.js';
export type { SaveOptions } from './runtime/model-files.js';
export type { Runtime, RuntimeOptions } from './runtime/ort.js';
export * from './light/index.js';
export type {
  ContainerType,
  ElementType,
  MapType,
  OpaqueType,
  Scalar,
  TensorType,
  ValueType,
} from './ir/index.js';
export type { ImageDataLike, OrtTensor, TensorLike, TypedArray, TypeLike } from './arguments/index.js';
export type { CustomOperator } from './trace/index.js';
export * from './tools/index.js';
export type { Diagnosis } from './api/verify/diagnose.js';
export { readNpy, writeNpy } from './tools/data/npy.js';
export { readNpz, writeNpz, type WriteNpzOptions } from './tools/data/npz.js';
