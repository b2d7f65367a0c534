import { Model } from '../api/model.js';
import {
  describeValue,
  isRecord,
  readOptions,
  toShape,
  type SparseTensorLike,
  type TensorLike,
} from '../arguments/index.js';
import {
  ArgumentError,
  NameTable,
  type ElementType,
  type Shape,
  type Value,
  type ValueType,
} from '../ir/index.js';
import type { PlainAttributes } from '../ops/index.js';
import { checkName, type CustomOperator } from '../trace/index.js';
import { finishModel, functionsOf, usedOpsets } from './finish.js';
import { finishFunction } from './function.js';
import { GraphDraft, readConstant, startGraph } from './graph-draft.js';
import {
  NODE_OPTIONS,
  readDeclaration,
  type ConstantOptions,
  type FunctionOptions,
  type InputOptions,
  type ModelOptions,
  type NodeOptions,
  type TypeArguments,
} from './options.js';
import { mapGraphs, recordNode } from './record-node.js';

/** A value on a tape. Its tape's methods change it. */
export interface TapeValue {
  /** Undefined until it is given one. The model names the rest. */
  readonly name: string | undefined;
  /** Its whole type, as far as it is known. */
  readonly type: ValueType | undefined;
  /** `'undefined'` where it is not known, or the value is no tensor. */
  readonly dtype: ElementType;
  /** Undefined where even the rank is unknown. */
  readonly shape: Shape | undefined;
}

/** A node on a tape. */
export interface TapeNode {
  /** The operator. */
  readonly opType: string;
  /** Its domain: `''` for ai.onnx. */
  readonly domain: string;
  /** The node's name, or `''`. */
  readonly name: string;
  /** Undefined stands for an input that is left out. */
  readonly inputs: readonly (TapeValue | undefined)[];
  /** The outputs. */
  readonly outputs: readonly TapeValue[];
  /** The attributes by name, each with its type. */
  readonly attributes: ReadonlyMap<string, { readonly type: string; readonly value?: unknown }>;
}

/** An input of a node: a value, a constant, or nothing. */
export type TapeOperand = TapeValue | TensorLike | null | undefined;

/** Attributes by name. A subgraph is a function that fills the tape that it is given. */
export type TapeAttributes = Readonly<
  Record<string, ((subgraph: Tape) => unknown) | NonNullable<unknown> | null | undefined>
>;

const isBody = (value: unknown): value is (subgraph: Tape) => unknown => typeof value === 'function';

/**
 * Records ONNX nodes one by one, exactly as they are written, checking each against the opset and inferring its types.
 *
 * @example
 * const tape = new Tape({ opset: 18 });
 * const x = tape.input('X', 'float32', ['N', 2]);
 * tape.output(tape.op('Relu', [tape.op('Add', [x, [1, 2]])]), 'Y');
 * const model = tape.toOnnx();
 */
export class Tape {
  readonly #target: GraphDraft;
  #handedOut = new NameTable();

  constructor(options?: ModelOptions) {
    this.#target = options instanceof GraphDraft ? options : startGraph(options);
  }

  /** The ai.onnx opset. */
  get opset(): number {
    return this.#target.opset;
  }

  /** The version that nodes of each known domain get, used or not. That of ai.onnx is under `''`. */
  get opsets(): Record<string, number> {
    return Object.fromEntries(this.#target.recorder.opsets);
  }

  /** The version of each domain that a node belongs to, in subgraphs and functions too. */
  get usedOpsets(): Record<string, number> {
    const { draft } = this.#target;
    return Object.fromEntries(usedOpsets(draft, functionsOf(draft)));
  }

  /** The nodes so far, in order. */
  get nodes(): TapeNode[] {
    return this.#target.graph.nodes;
  }

  /** The inputs so far. */
  get inputs(): TapeValue[] {
    return this.#target.graph.inputs.slice();
  }

  /** The outputs so far. */
  get outputs(): TapeValue[] {
    return this.#target.graph.outputs.slice();
  }

  /** The constants so far, those made from literals included. */
  get initializers(): TapeValue[] {
    return [...this.#target.graph.initializers];
  }

  /** Adds an input. By default it is float32 of unknown shape, or in a body what the operator gives it. */
  input(name: string, ...type: TypeArguments<InputOptions>): TapeValue {
    return this.#target.input(name, readDeclaration(type, true));
  }

  /** Adds a constant. */
  initializer(value: TensorLike | SparseTensorLike, nameOrOptions?: string | ConstantOptions): TapeValue {
    return this.#target.constant(readConstant(value, nameOrOptions));
  }

  /** Makes a value an output, of its inferred type unless one is given. */
  output(value: TapeValue, name?: string, ...type: TypeArguments): TapeValue {
    const target = this.#target;
    const declaration = readDeclaration(type);
    let output = target.visible(value as Value);
    // The name of an input or an earlier output is a promise, so a second name needs a second value.
    if (name !== undefined && output.name !== name) {
      if (target.isPort(output))
        [output] = recordNode(target, 'Identity', [output], {}, { outputs: [checkName('the name', name)] });
      else target.rename(output, name);
    }
    target.output(output, declaration);
    return output;
  }

  /** Records a node and returns its first output. Scalars and lists take the type that their place calls for. */
  op(
    operator: string | CustomOperator,
    inputs: readonly TapeOperand[] = [],
    attributes?: TapeAttributes,
    options?: NodeOptions,
  ): TapeValue {
    return this.opMulti(operator, inputs, attributes, options)[0];
  }

  /** Records a node and returns all its outputs. `options.outputs` asks for optional ones. */
  opMulti(
    operator: string | CustomOperator,
    inputs: readonly TapeOperand[] = [],
    attributes: TapeAttributes = {},
    options?: NodeOptions,
  ): TapeValue[] {
    if (!Array.isArray(inputs))
      throw new ArgumentError(`the inputs must be a list, not ${describeValue(inputs)}.`);
    if (!isRecord(attributes))
      throw new ArgumentError(`the attributes must be an object, not ${describeValue(attributes)}.`);
    const plain: PlainAttributes = mapGraphs(attributes, isBody, (body) => (subgraph: GraphDraft) => {
      const tape = new Tape(subgraph as ModelOptions);
      tape.#handedOut = this.#handedOut;
      body(tape);
    });
    return recordNode(
      this.#target,
      operator,
      inputs,
      plain,
      readOptions<NodeOptions>(NODE_OPTIONS, options),
    ).slice();
  }

  /** The value of this name, on this tape or one around it. */
  value(name: string): TapeValue {
    return this.#target.scope.get(name);
  }

  /** A name that nothing has and that has not been handed out: `stem`, or else `stem_1`, `stem_2` and so on. */
  uniqueName(stem = 'value'): string {
    for (;;) {
      const name = this.#handedOut.fresh(checkName('the stem', stem));
      if (!this.#target.scope.uses(name)) return name;
    }
  }

  /** Names a value. */
  rename(value: TapeValue, name: string): TapeValue {
    this.#target.rename(value as Value, name);
    return value;
  }

  /** States a value's type in the file, and lets later nodes build on it. It must not contradict what is known. */
  setType(value: TapeValue, ...type: TypeArguments): TapeValue {
    this.#target.declare(value as Value, readDeclaration(type));
    return value;
  }

  /** As `setType`, keeping the element type. */
  setShape(value: TapeValue, shape: Shape): TapeValue {
    return this.setType(value, toShape(shape));
  }

  /** The model as it stands. The tape can go on, and the model will not change. */
  toOnnx(): Model {
    return new Model(finishModel(this.#target.mainDraft));
  }

  /** The graph as it stands, as a local function that other tapes and builders can call. */
  toFunction(name: string, options?: FunctionOptions): CustomOperator {
    return finishFunction(this.#target.mainDraft, name, options);
  }
}
