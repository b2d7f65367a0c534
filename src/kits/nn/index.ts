/**
 * Layers of neural networks, and the steps that turn their outputs into answers. Names and defaults are PyTorch's.
 *
 * @module
 */
export { logSoftmax, sigmoid, softmax, tanh } from '../../api/nx/index.js';
export * from './activations.js';
export { boxArea, boxConvert, boxIou, nms, type BoxFormat, type NmsOptions } from './boxes.js';
export * from './ctc.js';
export * from './layers.js';
export * from './sliding.js';
