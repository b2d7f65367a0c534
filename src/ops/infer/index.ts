/** Type and shape inference of one node. */
import {
  dtypeOf,
  isElementType,
  tensorType,
  type Attributes,
  type ElementType,
  type Node,
} from '../../ir/index.js';
import { UnboundAttribute } from '../attribute-reader.js';
import type { Operand } from '../operand.js';
import { parameterAt, type OpSchema } from '../schema.js';
import { InferContext, MAX_FOLLOWED_RANK, type InferRule, type OutputFacts } from './context.js';
import { ruleFor } from './rules.js';

const UNKNOWN: OutputFacts = {};

/** The element type that the schema alone implies: that of an input with the same variable, or the only one allowed. */
function impliedDtype(
  schema: OpSchema,
  inputs: readonly (Operand | undefined)[],
  index: number,
): ElementType {
  const formal = parameterAt(schema.outputs, index);
  if (!formal || formal.heterogeneous) return 'undefined';
  for (let i = 0; i < inputs.length; i++) {
    if (parameterAt(schema.inputs, i)?.type !== formal.type) continue;
    const dtype = dtypeOf(inputs[i]?.type);
    if (dtype !== 'undefined') return dtype;
  }
  const allowed = schema.types.get(formal.type);
  const [only] = allowed?.size === 1 ? allowed : [];
  return isElementType(only) ? only : 'undefined';
}

function runRule(rule: InferRule | undefined, context: InferContext): OutputFacts | readonly OutputFacts[] {
  try {
    return rule?.(context) ?? UNKNOWN;
  } catch (error) {
    if (error instanceof UnboundAttribute) return UNKNOWN;
    throw error;
  }
}

/** What can be known of a node's outputs. Throws where the inputs certainly do not fit. */
export function inferOutputs(
  schema: OpSchema,
  inputs: readonly (Operand | undefined)[],
  attributes: Attributes,
  outputCount: number,
  rule = ruleFor(schema.domain, schema.name),
): Operand[] {
  const result = runRule(rule, new InferContext(schema, attributes, inputs, outputCount));
  const outputs = new Array<Operand>(outputCount);
  for (let i = 0; i < outputCount; i++) {
    const facts: OutputFacts = (Array.isArray(result) ? result[i] : i === 0 ? result : undefined) ?? UNKNOWN;
    let { type } = facts;
    if (!type) {
      const dtype = facts.dtype ?? impliedDtype(schema, inputs, i);
      const shape = facts.shape && facts.shape.length <= MAX_FOLLOWED_RANK ? facts.shape : undefined;
      const first = inputs[0]?.type;
      // Long elementwise chains share one type object.
      const same =
        first?.kind === 'tensor' && first.dtype === dtype && first.shape === shape && !first.extras;
      if (same) type = first;
      else if (dtype !== 'undefined' || shape) type = tensorType(dtype, shape);
    }
    outputs[i] = { type, symbolic: facts.symbolic, constant: facts.constant };
  }
  return outputs;
}

/** Records inferred facts on a node's outputs. */
export function setOutputFacts(node: Node, facts: readonly Operand[]): void {
  for (let i = 0; i < facts.length; i++) {
    const value = node.outputs[i];
    value.type = facts[i].type;
    value.symbolic = facts[i].symbolic;
    value.constant = facts[i].constant;
  }
}
