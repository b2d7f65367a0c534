/** A generator of graphs near the pattern of each of onnxruntime's rewrites, by the rewrite's own name. */
import { ELIMINATIONS } from './eliminations.js';
import { IMAGES } from './images.js';
import { LAYERS } from './layers.js';
import { LAYOUTS } from './layouts.js';
import { PRODUCTS } from './products.js';
import { QUANTIZATION } from './quantization.js';

export const GENERATORS = { ...ELIMINATIONS, ...PRODUCTS, ...IMAGES, ...LAYERS, ...LAYOUTS, ...QUANTIZATION };

/** The rewrites that have no generator of their own, and why. */
export const WITHOUT_GENERATOR = {
  'It runs only when a session option asks for it': [
    'CastChainElimination',
    'GeluApproximation',
    'FreeDimensionOverrideTransformer',
    'QDQFinalCleanupTransformer',
    'Avx2WeightS8ToU8Transformer',
  ],
  'It runs only for other execution providers': [
    'BiasDropoutFusion',
    'MatMulActivationFusion',
    'GroupQueryAttentionFusion',
    'MemcpyTransformer',
  ],
  'It matches operators of com.microsoft, which have no reference kernel': [
    'MatMulNBitsFusion',
    'MatMulNBitsMlpFusion',
    'MatMulNBitsQkvFusion',
    'BiasSkipLayerNormFusion',
    'GroupQueryAttentionPreNormFusion',
    'GqaValueLayoutTransformer',
  ],
  'The graphs of the quantisation family meet it': [
    'EnsureUniqueDQForNodeUnit',
    'WhereDummyDq',
    'ConstantFoldingDQ',
  ],
  'The float16 graphs of the other generators meet it': ['FuseInitializersTransformer'],
};
