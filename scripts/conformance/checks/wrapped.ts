/** Each backend case, put inside an untyped local function or branch, still gives its outputs after each tool. */
import { NDArray } from '../../../src/api/array/ndarray.js';
import {
  checkModel,
  convertOpset,
  inline,
  inlineFunctions,
  Model,
  optimize,
  toOnnx,
} from '../../../src/index.js';
import {
  assignNames,
  cloneNodes,
  Graph,
  messageOf,
  newModel,
  OpsetError,
  Tensor,
  tensorType,
  Value,
  type IrModel,
  type ValueMap,
} from '../../../src/ir/index.js';
import { DEFAULT_OPSET, toAttributes } from '../../../src/ops/index.js';
import { fedInputs, listCases, readData, readModel } from '../backend-cases.js';
import type { Check } from '../check.js';
import { faultOf } from '../run-model.js';

type Body = (graph: Graph, args: readonly Value[]) => readonly Value[];

/** The nodes of a case, with no names or types. */
const nodesOf =
  (model: IrModel): Body =>
  (graph, args) => {
    const values: ValueMap = new Map(fedInputs(model).map((input, i) => [input, args[i]]));
    for (const node of cloneNodes(model.graph.nodes, graph, values))
      for (const value of node.outputs) if (value.name !== '') value.name = value.type = undefined;
    return model.graph.outputs.map((output) => values.get(output)!);
  };

/** Both branches are the body. The last argument chooses. */
const inBranches =
  (body: Body): Body =>
  (graph, args) => {
    const [then_branch, else_branch] = [new Graph('then'), new Graph('else')];
    for (const branch of [then_branch, else_branch]) branch.outputs = body(branch, args).slice();
    const attributes = toAttributes(undefined, { then_branch, else_branch });
    return graph.addNode('', 'If', [args.at(-1)], attributes, then_branch.outputs.length).outputs;
  };

/** A model with the case's inputs and one more flag, which runs `body` itself or in a function. */
function wrap(model: IrModel, body: Body, inFunction: boolean): IrModel {
  const main = new Graph('main');
  const types = [...fedInputs(model).map(({ type }) => type), tensorType('bool', [])];
  const args = types.map((type) => main.addInput(new Value(type)));
  const result = {
    ...newModel(main, new Map([['', DEFAULT_OPSET], ...model.opsets, ['local', 1]]), []),
    irVersion: 10,
    producerName: '',
  };
  if (inFunction) {
    const inner = new Graph();
    inner.outputs = body(
      inner,
      args.map(() => inner.addInput(new Value())),
    ).slice();
    assignNames(inner);
    result.functions = [
      { domain: 'local', name: 'F', overload: '', body: inner, attributes: new Map(), opsets: model.opsets },
    ];
    main.outputs = main.addNode('local', 'F', args, new Map(), inner.outputs.length).outputs.slice();
  } else main.outputs = body(main, args).slice();
  main.outputs.forEach((output, i) => (output.type = model.graph.outputs[i].type));
  assignNames(main);
  return result;
}

const check: Check = async (folder) => {
  const failures: string[] = [];
  let [passed, refused] = [0, 0];
  for (const testCase of listCases(folder)) {
    const model = readModel(testCase);
    const { inputs: given, outputs } = readData(testCase, model);
    if (model.graph.initializers.size > 0 || (await faultOf(model, given, outputs))) continue;
    const inputs = [...(given as Tensor[]), Tensor.scalar('bool', true)];
    const plain = nodesOf(model);
    for (const [place, wrapped] of Object.entries({
      'a function': wrap(model, plain, true),
      'a branch': wrap(model, inBranches(plain), false),
      'a branch of a function': wrap(model, inBranches(plain), true),
    })) {
      if (await faultOf(wrapped, inputs, outputs)) continue;
      const original = new Model(wrapped);
      const constants = (): NDArray[] =>
        inline(
          original,
          inputs.map((tensor) => new NDArray(tensor)),
        );
      for (const [tool, make] of Object.entries({
        optimize: () => optimize(original),
        convertOpset: () => convertOpset(original, 21),
        inlineFunctions: () => inlineFunctions(original),
        'inline on constants': () => toOnnx(constants, []),
      })) {
        try {
          const result = Model.fromBytes(make().toBytes());
          checkModel(result);
          const fault = await faultOf(result.ir, inputs, outputs);
          if (fault) throw new Error(fault);
          passed++;
        } catch (error) {
          // Opset 21 cannot express every case.
          if (error instanceof OpsetError && tool === 'convertOpset') refused++;
          else failures.push(`${testCase.name} in ${place}, ${tool}: ${messageOf(error)}`);
        }
      }
    }
  }
  return { figures: [`${passed} models give their outputs; ${refused} conversions are refused`], failures };
};

export default check;
