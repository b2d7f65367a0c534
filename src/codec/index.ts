/** Models to and from the bytes of an ONNX file. docs/files.md says what is kept and what is refused. */
export { decodeModel, decodeTensor, type BytesLike, type DecodeOptions } from './decode.js';
export { encodeModel, requireLoadableDepth, requireParsable, splitModel, streamModel } from './encode.js';
export { dataFileOf, locationFault, type DataFile } from './external.js';
export { lostUnderIr8 } from './ir8.js';
export { FILE_LIMITS } from './limits.js';
export { joinChunks, type ByteStream } from './writer.js';
