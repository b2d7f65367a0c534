/** The steps of a chain: the builder, one value, and a group of values. */
import { Model } from '../api/model.js';
import {
  describeValue,
  isTypedArray,
  toElementType,
  type SparseTensorLike,
  type TensorLike,
} from '../arguments/index.js';
import {
  ArgumentError,
  formatType,
  type ElementType,
  type Shape,
  type Value,
  type ValueType,
} from '../ir/index.js';
import { ML_DOMAIN, newestSchema, operatorNames } from '../ops/index.js';
import type { CustomOperator } from '../trace/index.js';
import { addNode, BuilderStep, innermost, sortArguments } from './add-node.js';
import { finishModel } from './finish.js';
import { finishFunction } from './function.js';
import { readConstant, typeOfStored } from './graph-draft.js';
import type { Domains, Member, Methods, NodeArgumentList, Operand } from './method-types.js';
import {
  readDeclaration,
  type ConstantOptions,
  type Declaration,
  type FunctionOptions,
  type InputOptions,
  type TypeArguments,
} from './options.js';
import { OMITTED, recordNode } from './record-node.js';
import type { Action, Sink } from './sink.js';

const NOTHING = (): never[] => [];

// The operator methods are put on the prototype at the end of this file.
/* eslint-disable @typescript-eslint/no-unsafe-declaration-merging, @typescript-eslint/no-empty-object-type */
export interface Builder extends Methods<'none'> {}
export interface Var extends Methods<'one'> {}
export interface Vars extends Methods<'some'> {}

/** What every step of a chain can do, whatever values it holds. */
export abstract class Chain<Held extends 'none' | 'one' | 'some'> extends BuilderStep {
  /** The operators by domain, as in `x.ai.onnx.ml.Normalizer({ norm: 'L2' })`. */
  get ai(): Domains<Held> {
    const methods = (domain: string): object =>
      Object.fromEntries(
        operatorNames(domain).map((name) => [
          name,
          (...args: unknown[]) => applyOperator(this, domain, name, args),
        ]),
      );
    return { onnx: Object.assign(Object.create(methods('')), { ml: methods(ML_DOMAIN) }) };
  }

  /** Adds an input. By default it is float32 of unknown shape, or in a body what the operator gives it. */
  vin(name: string, ...type: TypeArguments<InputOptions>): Var {
    const declaration = readDeclaration(type, true);
    return this.made((target) => [target.input(name, declaration)], declaration.type ?? undefined, name);
  }

  /** Adds a constant. Plain numbers are float32 and bigints int64, unless `dtype` says otherwise. */
  cst(
    value: TensorLike | SparseTensorLike,
    nameOrOptions?: string | ConstantOptions,
    options?: ConstantOptions,
  ): Var {
    const constant = readConstant(value, nameOrOptions, options);
    return this.made((target) => [target.constant(constant)], typeOfStored(constant.stored), constant.name);
  }

  /** The value of this name, in this graph or one around it. Given a value, it goes on from there in this graph. */
  v(name: string | Var): Var {
    if (name instanceof Var) return new Var(innermost(this.sink, [name]), name.values);
    if (typeof name !== 'string')
      throw new ArgumentError(`expected a name or a value, not ${describeValue(name)}.`);
    return this.made((target) => [target.scope.get(name)], undefined, name);
  }

  /** Goes on from these values, which the next operator takes as its first inputs. Null leaves one out. */
  bring(member: string | Var): Var;
  /** Goes on from a group of values. */
  bring(...members: Member[]): Vars;
  bring(...members: Member[]): Var | Vars {
    const sink = innermost(this.sink, members);
    const here = new Builder(sink, []);
    const values = members.flatMap((member) => {
      if (member instanceof BuilderStep) return member.values;
      return member === null || member === undefined || member === '' ? OMITTED : here.v(member).values;
    });
    return members.length === 1 && values.length === 1 ? new Var(sink, values) : new Vars(sink, values);
  }

  /**
   * Adds a node of any domain, on exactly these inputs, spread or as one list. An object after them may mix
   * attributes and node options; with two objects, the first holds only attributes.
   */
  makeNode(operator: string | CustomOperator, ...args: NodeArgumentList): Var & Vars {
    const { inputs, ...rest } = sortArguments(args);
    const spread = inputs.length === 1 && Array.isArray(inputs[0]) ? (inputs[0] as unknown[]) : inputs;
    return toVars(addNode(this.sink, operator, { inputs: spread, ...rest }, inSubgraph)) as Var & Vars;
  }

  /** Calls what `defineOp`, `onnxFunction` or `toFunction` made, with the current values as its first inputs. */
  call(operator: CustomOperator, ...args: NodeArgumentList): Var & Vars {
    const { inputs, attributes, options } = sortArguments(args);
    return this.makeNode(
      operator,
      [this as unknown as Operand, ...(inputs as Operand[])],
      attributes,
      options,
    );
  }

  /** The model as it stands. Building can go on, and the model will not change. */
  toOnnx(): Model {
    return new Model(finishModel(this.sink.target.mainDraft));
  }

  /** The graph as it stands, as a local function for `call` and `makeNode`. */
  toFunction(name: string, options?: FunctionOptions): CustomOperator {
    return finishFunction(this.sink.target.mainDraft, name, options);
  }

  /** @internal Runs an action that gives one value. */
  protected made(action: Action, type: ValueType | undefined, name?: string): Var {
    const values = this.sink.run(action, () => [type]);
    // A stand-in has no name of its own.
    if (!values[0].graph) values[0].name = name;
    return new Var(this.sink, values);
  }
}

/** What `start` and `g` give: a graph with no current value. Its operator methods take all their inputs as arguments. */
export class Builder extends Chain<'none'> {}

/** A step that holds values. Like a list, it can be indexed and taken apart. */
export abstract class Group<Held extends 'one' | 'some'> extends Chain<Held> implements Iterable<Var> {
  readonly [index: number]: Var;

  /** How many values it holds. */
  get length(): number {
    return this.values.length;
  }

  /** Its values, one by one. */
  *[Symbol.iterator](): Iterator<Var> {
    for (let i = 0; i < this.length; i++) yield this[i];
  }

  /** A group of these values, then its own. */
  leftBring(...members: Member[]): Vars {
    return this.bring(...members, this as unknown as Vars);
  }

  /** A group of its own values, then these. */
  rightBring(...members: Member[]): Vars {
    return this.bring(this as unknown as Vars, ...members);
  }

  /** Names its values. `''` leaves an optional output out. */
  rename(...names: string[]): this {
    const { values } = this;
    if (names.length !== values.length)
      throw new ArgumentError(`rename needs one name for each value: ${values.length}, not ${names.length}.`);
    this.sink.run((target, resolve) => {
      values.forEach((value, i) => target.rename(resolve(value), names[i]));
      return [];
    }, NOTHING);
    values.forEach((value, i) => !value.graph && value !== OMITTED && (value.name = names[i]));
    return this;
  }

  /** Makes its values outputs, of their inferred types unless one is given. Omitted ones are skipped. */
  vout(...type: TypeArguments): this {
    this.sink.outputCount += this.#each(type, (target, value, declaration) =>
      target.output(value, declaration),
    );
    return this;
  }

  /** States the type of its values in the file, and lets later nodes build on it. */
  declare(...type: TypeArguments): this {
    this.#each(type, (target, value, declaration) => target.declare(value, declaration));
    return this;
  }

  /** The names and types of its values. */
  override toString(): string {
    return this.values.map(({ name, type }) => `${name ?? '?'}: ${formatType(type)}`).join(', ');
  }

  /** How the console shows it. */
  [Symbol.for('nodejs.util.inspect.custom')](): string {
    return this.toString();
  }

  #each(
    type: TypeArguments,
    act: (target: Sink['target'], value: Value, declaration: Declaration) => void,
  ): number {
    const declaration = readDeclaration(type);
    const values = this.values.filter((value) => value.name !== '');
    this.sink.run((target, resolve) => {
      for (const value of values) act(target, resolve(value), declaration);
      return [];
    }, NOTHING);
    return values.length;
  }
}

/** One value. An operator method takes it as the first input. In a `g()`, inferred types are not yet known. */
export class Var extends Group<'one'> {
  /** Itself, so that a node with one output reads like one with several. */
  get 0(): Var {
    return this;
  }

  /** Undefined until it is given one. The model names the rest. */
  get name(): string | undefined {
    return this.values[0].name;
  }

  /** Its whole type, as far as it is known. */
  get type(): ValueType | undefined {
    return this.values[0].type;
  }

  /** `'undefined'` where it is not known, or the value is no tensor. */
  get dtype(): ElementType {
    return this.values[0].dtype;
  }

  /** Undefined where even the rank is unknown. */
  get shape(): Shape | undefined {
    return this.values[0].shape;
  }

  /** A Cast to this element type. */
  to(dtype: ElementType): Var {
    toElementType(dtype);
    // The first version of Cast spells the type out.
    const spelled = ({ float32: 'float', float64: 'double' }[dtype as string] ?? dtype).toUpperCase();
    return this.made(
      (target, resolve) =>
        recordNode(target, 'Cast', [resolve(this.values[0])], { to: target.opset < 6 ? spelled : dtype }, {}),
      undefined,
    );
  }

  /** The same as `to`. */
  astype(dtype: ElementType): Var {
    return this.to(dtype);
  }

  /** A Reshape to these sizes, or to the shape that a value holds. As in ONNX, 0 copies a size. */
  reshape(shape: readonly (number | bigint)[] | Exclude<Operand, number>): Var {
    if (!Array.isArray(shape) && !isTypedArray(shape))
      return applyOperator(this, '', 'Reshape', [shape]) as Var;
    const sizes = Array.from(shape as ArrayLike<number | bigint>);
    return this.made((target, resolve) => {
      const x = resolve(this.values[0]);
      // The first version of Reshape has the sizes as an attribute.
      const isOld = target.opset < 5;
      return recordNode(target, 'Reshape', isOld ? [x] : [x, sizes], isOld ? { shape: sizes } : {}, {});
    }, undefined);
  }
}

/** Several values. An operator method takes them as its first inputs. */
export class Vars extends Group<'some'> {
  /** @internal */
  constructor(sink: Sink, values: readonly Value[]) {
    super(sink, values);
    values.forEach((value, i) => ((this as Record<number, Var>)[i] = new Var(sink, [value])));
  }
}

const inSubgraph = (sink: Sink): Builder => new Builder(sink, []);

function toVars({ sink, values }: BuilderStep): Var | Vars {
  return values.length === 1 ? new Var(sink, values) : new Vars(sink, values);
}

function applyOperator(
  self: BuilderStep,
  domain: string,
  name: string,
  args: readonly unknown[],
): Var | Vars {
  const { inputs, attributes, options } = sortArguments(args);
  // After an operator with no inputs, such as Constant, the chain simply goes on from its output.
  const held = newestSchema(domain, name)!.inputs.length > 0 ? [self] : [];
  const call = { inputs: [...held, ...inputs], attributes, options: { ...options, domain } };
  if (options.domain !== undefined)
    throw new ArgumentError(`${name} has its own domain. Use makeNode for another.`);
  return toVars(addNode(self.sink, name, call, inSubgraph));
}

for (const name of operatorNames('')) {
  Object.defineProperty(Chain.prototype, name, {
    value(this: BuilderStep, ...args: unknown[]) {
      return applyOperator(this, '', name, args);
    },
  });
}
