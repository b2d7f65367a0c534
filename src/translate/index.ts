/**
 * Compile plain TypeScript functions, with operators, branches and loops, to ONNX.
 *
 * @module onnx-array/translate
 */
export { TranslationError, type Place } from './error.js';
export { nx, type Operand, type OperandFunctions, type OperandMethods } from './operand.js';
export {
  translate,
  translateFile,
  translateSource,
  type TranslateModuleOptions,
  type TranslateOptions,
} from './translate.js';
export type { Translated, TranslatedResult } from './translated.js';
