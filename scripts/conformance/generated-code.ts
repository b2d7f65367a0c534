/** Runs and type-checks what `toCode` writes, and compares models without the library's own diff. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import * as library from '../../src/index.js';
import { Graph, Tensor, type Extras, type IrModel, type Value } from '../../src/ir/index.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** The default export of a generated module that stands at `url`. */
export function runModule(source: string, url = import.meta.url): library.Model {
  const define = { 'import.meta.url': JSON.stringify(url) };
  const { code } = transformSync(source, { loader: 'ts', format: 'cjs', define });
  const module = { exports: {} as { default: library.Model } };
  const load = (name: string): unknown => (name === 'onnx-array' ? library : createRequire(url)(name));
  new Function('require', 'module', code)(load, module);
  return module.exports.default;
}

/** The compiler's complaints about these modules, under strict settings. */
export function typeErrors(modules: Readonly<Record<string, string>>): string[] {
  const folder = mkdtempSync(join(tmpdir(), 'to-code-'));
  try {
    const paths = Object.entries(modules).map(([name, source]) => {
      writeFileSync(join(folder, `${name}.mts`), source);
      return join(folder, `${name}.mts`);
    });
    const program = ts.createProgram(paths, {
      strict: true,
      noUnusedLocals: true,
      skipLibCheck: true,
      module: ts.ModuleKind.NodeNext,
      lib: ['lib.es2023.d.ts'],
      types: ['node'],
      typeRoots: [join(ROOT, 'node_modules/@types')],
      paths: { 'onnx-array': [join(ROOT, 'src/index.ts')] },
    });
    return paths.flatMap((path) =>
      ts
        .getPreEmitDiagnostics(program, program.getSourceFile(path))
        .map(
          ({ messageText }) =>
            `${path.slice(folder.length + 1)}: ${ts.flattenDiagnosticMessageText(messageText, ' ').slice(0, 300)}`,
        ),
    );
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const notesOf = ({ docString, metadata }: Extras = {}): unknown => [docString ?? '', metadata ?? []];
const namesOf = (values: readonly (Value | undefined)[]): string[] =>
  values.map((value) => value?.name ?? '');
const stated = ({ name, type, extras }: Value): unknown => [name, plain(type), notesOf(extras)];

function plain(item: unknown): unknown {
  if (item instanceof Tensor)
    return [item.dtype, item.shape, item.dtype === 'string' ? item.data : Buffer.from(item.bytes)];
  if (item instanceof Graph) return graphContent(item);
  if (Array.isArray(item) || item instanceof Map) return Array.from(item, plain);
  if (typeof item !== 'object' || item === null || ArrayBuffer.isView(item)) return item;
  return Object.fromEntries(
    Object.entries(item).flatMap(([key, part]) =>
      key === 'extras' || part === undefined ? [] : [[key, plain(part)]],
    ),
  );
}

function graphContent(graph: Graph): unknown {
  const stored = [...graph.initializers].sort((a, b) => (a.name! < b.name! ? -1 : 1));
  return [
    [graph.name, notesOf(graph.extras), graph.inputs.map(stated), graph.outputs.map(stated)],
    stored.map(({ name, initializer }) => [name, plain(initializer)]),
    graph.nodes.map(({ opType, domain, overload, name, inputs, outputs, attributes, extras }) => [
      [opType, domain, overload, name, namesOf(inputs), namesOf(outputs), notesOf(extras)],
      outputs.filter((value) => value.declared && !graph.outputs.includes(value)).map(stated),
      plain(attributes),
    ]),
  ];
}

/** What a model's file says, as data for `isDeepStrictEqual`: names, types, notes, and the bits of every constant. */
export function contentOf(model: library.Model): unknown {
  const ir: IrModel = library.Model.fromBytes(model.toBytes()).ir;
  return [
    [ir.irVersion, ir.opsets, ir.producerName, ir.producerVersion, notesOf(ir.extras)],
    graphContent(ir.graph),
    ir.functions.map((fn) => [plain({ ...fn, opsets: undefined }), fn.opsets, notesOf(fn.extras)]),
  ];
}
