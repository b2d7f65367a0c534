/** A program as a JavaScript module. Users' strings and keys appear only as quoted literals. */
import { NDArray } from '../../api/array/ndarray.js';
import { isRecord } from '../../arguments/index.js';
import { ArgumentError } from '../../ir/errors.js';
import { Lambda, type Step } from './builder.js';

/** With `<` escaped, the text can also stand in a script element. */
const quote = (text: string): string =>
  JSON.stringify(text).replace(
    /[<\u2028\u2029]/g,
    (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

/** A plain `__proto__` key would set the prototype. */
const keyOf = (key: string): string =>
  key === '__proto__' ? `[${quote(key)}]` : /^[A-Za-z_]\w*$/.test(key) ? key : quote(key);

class Printer {
  readonly imports = new Set(['nx']);
  readonly #names = new Map<NDArray, string>();
  #count = 0;

  /** A pattern that names the arrays of a tree. */
  pattern(tree: unknown, stem: string): string {
    if (Array.isArray(tree)) return `[${tree.map((item) => this.pattern(item, stem)).join(', ')}]`;
    if (isRecord(tree)) return this.#record(tree, (item) => this.pattern(item, stem));
    const name = `${stem}${this.#count++}`;
    if (tree instanceof NDArray && !this.#names.has(tree)) this.#names.set(tree, name);
    return name;
  }

  lambda({ params, block, result }: Lambda, indent: string): string {
    const inner = `${indent}  `;
    const head = `(${params.map((param) => this.pattern(param, 'x')).join(', ')}) => {\n`;
    const lines = block.steps.map((step) => {
      const call = this.#call(step, inner);
      return `${inner}const ${this.pattern(step.result, 'v')} = ${call};\n`;
    });
    return `${head}${lines.join('')}${inner}return ${this.#value(result, inner)};\n${indent}}`;
  }

  constant(standIn: NDArray, array: NDArray): string {
    const options = this.#value({ dtype: array.dtype, shape: array.shape }, '');
    return `const ${this.pattern(standIn, 'c')} = nx.array(${this.#value(array.toArray(), '')}, ${options});\n`;
  }

  #call({ callee: { path, getter }, args }: Step, indent: string): string {
    const texts = args.map((argument) => this.#value(argument, indent));
    if (path.startsWith('.')) return `${texts[0]}${path}${getter ? '' : `(${texts.slice(1).join(', ')})`}`;
    this.imports.add(path.split('.')[0]);
    return `${path}(${texts.join(', ')})`;
  }

  #record(record: Record<string, unknown>, print: (item: unknown) => string): string {
    const fields = Object.entries(record).map(([key, item]) => `${keyOf(key)}: ${print(item)}`);
    return `{ ${fields.join(', ')} }`;
  }

  #value(value: unknown, indent: string): string {
    if (value instanceof NDArray) return this.#names.get(value)!;
    if (value instanceof Lambda) return this.lambda(value, indent);
    if (Array.isArray(value)) return `[${value.map((item) => this.#value(item, indent)).join(', ')}]`;
    if (isRecord(value)) return this.#record(value, (item) => this.#value(item, indent));
    if (typeof value === 'string') return quote(value);
    if (typeof value === 'bigint') return `${value}n`;
    if (value instanceof Object)
      throw new ArgumentError('the function uses an object that has no source form.');
    return Object.is(value, -0) ? '-0' : String(value);
  }
}

/** A module whose default export is the program. `captured` holds the outside arrays that it reads. */
export function printProgram(program: Lambda, captured: ReadonlyMap<NDArray, NDArray>): string {
  const printer = new Printer();
  const constants = Array.from(captured, ([standIn, array]) => printer.constant(standIn, array));
  const body = printer.lambda(program, '');
  return `import { ${[...printer.imports].join(', ')} } from 'onnx-array';\n\n${constants.join('')}export default ${body};\n`;
}
