/** The reader is held back until `complete` is called, so that a bundle which only writes models leaves it out. */
import { heldBack } from '../held-back.browser.js';
import * as all from './decode.js';

const missing = (): never => heldBack('reading a model, which toProto also does,');

export let decodeModel: typeof all.decodeModel = missing;
export let decodeTensor: typeof all.decodeTensor = missing;
export let lostUnderIr8: typeof all.lostUnderIr8 = missing;

export function complete(): void {
  decodeModel = all.decodeModel;
  decodeTensor = all.decodeTensor;
  lostUnderIr8 = all.lostUnderIr8;
}
