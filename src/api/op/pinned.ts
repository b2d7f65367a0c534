/** Lets the builder and the public recorder, which are pinned to an opset, call operators that are written with `nx`. */
import { emit } from '../../emit/index.js';
import { cloneAttributes, newModel, OpsetError, Tensor, Value, type ValueMap } from '../../ir/index.js';
import { MIN_OPSET, ML_DOMAIN } from '../../ops/index.js';
import {
  importDomainsOf,
  importFunctions,
  nodesUnder,
  Recorder,
  withRecorder,
  type NodeInput,
} from '../../trace/index.js';
import { heldBy, placeOn, wrap } from './container.js';
import { readValues } from './local-function.js';

/** Traces `call` apart, lowers it to the opset of `target`, and copies the result there. */
export function recordLowered(
  target: Recorder,
  inputs: readonly NodeInput[],
  call: (inputs: unknown[]) => unknown,
): Value[] {
  const recorder = new Recorder();
  const map: ValueMap = new Map();
  const args = inputs.map((input) => {
    if (!(input instanceof Value)) return input instanceof Tensor ? wrap(input) : input;
    const formal = recorder.input(target.visible(input).type);
    map.set(formal, input);
    return wrap(formal);
  });
  withRecorder(recorder, () =>
    readValues(call(args)).values.forEach((value) => recorder.output(placeOn(recorder, heldBy(value)))),
  );

  const model = newModel(recorder.graph, recorder.opsets, recorder.functions.values());
  // A bare node is the same at every opset.
  if (model.functions.length > 0) {
    const opset = target.opsets.get('')!;
    if (opset < MIN_OPSET)
      throw new OpsetError(`a body written with nx needs opset ${MIN_OPSET}, not ${opset}.`);
    emit(model, { opset, mlOpset: target.opsets.get(ML_DOMAIN), keepCalls: true });
  }
  importDomainsOf(recorder, target);
  const repoint = importFunctions(target, model.functions);
  for (const value of model.graph.initializers) map.set(value, target.constant(value.constant!));
  nodesUnder(model.graph).forEach(repoint);
  for (const node of model.graph) {
    const operands = node.inputs.map((value) => value && map.get(value));
    const copy = target.record(
      node.domain,
      node.opType,
      operands,
      cloneAttributes(node.attributes, map),
      node.outputs,
    );
    copy.overload = node.overload;
    node.outputs.forEach((value, i) => {
      copy.outputs[i].declared = value.declared;
      map.set(value, copy.outputs[i]);
    });
  }
  return model.graph.outputs.map((value) => map.get(value)!);
}
