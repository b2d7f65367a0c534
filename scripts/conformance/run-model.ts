/** Runs models that are in memory, for the checks that change them. */
import { messageOf, sizeOf, Tensor, type IrModel } from '../../src/ir/index.js';
import { Session } from '../../src/runtime/session.js';
import { difference, fedInputs, type CaseValue } from './backend-cases.js';

const ONE_THREAD = { sessionOptions: { intraOpNumThreads: 1 } };

/** The outputs, given the inputs that have no default. */
export async function run(model: IrModel, inputs: readonly CaseValue[]): Promise<Tensor[]> {
  const fed = fedInputs(model);
  const session = await Session.open(model, ONE_THREAD);
  try {
    return await session.run(
      model.graph.inputs.map((input) => inputs[fed.indexOf(input)] as Tensor | undefined),
    );
  } finally {
    await session.release();
  }
}

/** How a run fails, or differs from what is expected. Undefined if it does neither. */
export const faultOf = (
  model: IrModel,
  inputs: readonly CaseValue[],
  expected: CaseValue,
): Promise<string | undefined> =>
  run(model, inputs).then((outputs) => difference(outputs, expected), messageOf);

/** With constant weights every class is equally likely, so the scores before Softmax are compared as well. */
export function withScores(model: IrModel): IrModel {
  const last = model.graph.outputs[0].producer;
  if (last?.is('Softmax')) {
    last.inputs[0]!.type = model.graph.outputs[0].type;
    model.graph.addOutput(last.inputs[0]!);
  }
  return model;
}

/** A float32 input with no two neighbours alike. */
export function waves(shape: readonly number[]): Tensor {
  return new Tensor(
    'float32',
    shape,
    Float32Array.from({ length: sizeOf(shape) }, (_, i) => Math.sin(i) + 0.5),
  );
}
