/**
 * Layers of neural networks, and the steps that turn their outputs into answers. Names and defaults are PyTorch's.
 *
 * @module
 */
export { sigmoid } from '../../api/nx/elementwise/special.js';
export { tanh } from '../../api/nx/elementwise/trigonometry.js';
export { logSoftmax, softmax } from '../../api/nx/reduce/softmax.js';
export * from './activations.js';
export { boxArea, boxConvert, boxIou, nms, type BoxFormat, type NmsOptions } from './boxes.js';
export * from './ctc.js';
export * from './layers.js';
export * from './sliding.js';
