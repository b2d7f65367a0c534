/** Models to and from the messages of the onnx-proto package. */
// onnx-proto's declarations use the global `Long` without saying where it comes from.
/// <reference types="long" preserve="true" />
import type { onnx } from 'onnx-proto';
import { decodeModel, encodeModel, lostUnderIr8 } from '../codec/index.js';
import { ArgumentError, messageOf, ModelError } from '../ir/errors.js';
import type { IrModel } from '../ir/model.js';
import { platform } from './platform.js';

/** Options for `fromProto`. */
export interface FromProtoOptions {
  /** onnx-proto's `onnx` namespace. Node loads it by itself; a browser bundle does not. */
  readonly onnx?: typeof onnx;
}

/** Options for `toProto`. */
export interface ToProtoOptions extends FromProtoOptions {
  /** Drop what onnx-proto cannot hold, instead of throwing. */
  readonly allowLoss?: boolean;
}

/** The model as a new `ModelProto`. Throws if onnx-proto, which stops at IR 8, would lose part of it. */
export function toProto(model: IrModel, options: ToProtoOptions = {}): onnx.ModelProto {
  const { ModelProto } = options.onnx ?? platform.protoLibrary();
  const bytes = encodeModel(model);
  const lost = options.allowLoss ? [] : lostUnderIr8(bytes);
  if (lost.length === 0) return ModelProto.decode(bytes);
  throw new ModelError(
    `toProto: onnx-proto stops at IR 8, and would lose ${lost.slice(0, 8).join(', ')}. ` +
      'Use toBytes(), or accept the loss with { allowLoss: true }.',
  );
}

/** The model in a `ModelProto`, or in a plain object of that form. It shares no memory with its source. */
export function fromProto(proto: onnx.IModelProto, options: FromProtoOptions = {}): IrModel {
  if (typeof proto !== 'object' || !proto?.graph) {
    throw new ArgumentError('fromProto: expected a ModelProto with a graph. For bytes, use Model.fromBytes.');
  }
  // A message brings its own class, which may be of a newer schema than the installed one.
  const own = proto.constructor as Partial<typeof onnx.ModelProto> | undefined;
  const ModelProto =
    own?.encode && own.fromObject
      ? (own as typeof onnx.ModelProto)
      : (options.onnx ?? platform.protoLibrary()).ModelProto;
  let bytes: Uint8Array;
  try {
    // The copy is a plain object, so that `fromObject` also converts what was put into a message by hand.
    bytes = ModelProto.encode(ModelProto.fromObject({ ...proto })).finish();
  } catch (cause) {
    throw new ArgumentError(`fromProto: this is not a valid ModelProto: ${messageOf(cause)}.`, { cause });
  }
  return decodeModel(bytes);
}
