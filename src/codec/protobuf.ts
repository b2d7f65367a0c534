/** The parts of protobufjs that writing a model needs. */
import protobuf from 'protobufjs/minimal.js';

/** Writes protobuf's values into one growing buffer. */
export const Writer = protobuf.Writer;
export type Writer = protobuf.Writer;

/** Reads, measures and writes UTF-8. */
export const utf8 = protobuf.util.utf8;
