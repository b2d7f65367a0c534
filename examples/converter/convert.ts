/** Converts a JSON model to ONNX, by a registry of handlers that are chosen by opset. */
import { Tape, type Model, type TapeValue } from 'onnx-array';
import type { JsonModel, Step } from './format.js';
import { treeEnsemble, treeEnsembleRegressor } from './trees.js';

interface Handler<S extends Step> {
  /** The first version of `domain` for which it is right. */
  since: number;
  /** By default ai.onnx. */
  domain?: string;
  convert(tape: Tape, x: TapeValue, step: S): TapeValue;
}

/** The handlers of each type of step, oldest first. A type with none does not compile. */
const HANDLERS: { [S in Step as S['type']]: Handler<S>[] } = {
  scaler: [
    { since: 7, convert: (tape, x, { mean, scale }) => tape.op('Div', [tape.op('Sub', [x, mean]), scale]) },
  ],
  linear: [
    {
      since: 7,
      convert: (tape, x, { weights, bias }) => {
        const w = tape.initializer(weights, tape.uniqueName('weights'));
        return tape.op('Gemm', [x, w, tape.initializer(bias, tape.uniqueName('bias'))], { transB: 1 });
      },
    },
  ],
  forest: [
    { since: 1, domain: 'ai.onnx.ml', convert: treeEnsembleRegressor },
    { since: 5, domain: 'ai.onnx.ml', convert: treeEnsemble },
  ],
  softmax: [{ since: 1, convert: (tape, x) => tape.op('Softmax', [x], { axis: 1 }) }],
  shares: [
    { since: 7, convert: (tape, x) => tape.op('Div', [x, tape.op('ReduceSum', [x], { axes: [1] })]) },
    { since: 13, convert: (tape, x) => tape.op('Div', [x, tape.op('ReduceSum', [x, [1]])]) },
  ],
};

function handlerFor(tape: Tape, { type }: Step): Handler<Step> {
  const handlers: Handler<Step>[] = Object.hasOwn(HANDLERS, type) ? HANDLERS[type] : [];
  const handler = handlers.findLast(({ since, domain = '' }) => since <= tape.opsets[domain]);
  if (handler) return handler;
  throw new Error(`No handler converts a "${type}" step at opset ${tape.opset}.`);
}

/** The model as ONNX, from the input `X` to the output `Y`. */
export function convert(model: JsonModel, opset: number): Model {
  const tape = new Tape({ opset, producerName: 'json-converter' });
  let x = tape.input('X', 'float32', ['N', model.features]);
  for (const step of model.steps) {
    x = tape.rename(handlerFor(tape, step).convert(tape, x, step), tape.uniqueName(step.type));
  }
  tape.output(x, 'Y');
  return tape.toOnnx();
}
