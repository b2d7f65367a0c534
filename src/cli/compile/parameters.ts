/** What the source says of an exported function's parameters. */
import { readFileSync } from 'node:fs';
import { Node, Project } from 'ts-morph';
import { shape } from '../arguments.js';
import { spec, type DType, type Spec } from '../library.js';

/** A parameter that has no default. */
export interface Parameter {
  /** Undefined for one that is destructured. */
  readonly name: string | undefined;
  /** From a type such as `NDArray<'float32', ['N', 4]>`. */
  readonly spec: Spec | undefined;
}

const EXACT_ARRAY =
  /^(?:\w+\.)?NDArray<["'](\w+)["'],(?:readonly)?\[((?:(?:\d+|null|["'][A-Za-z_]\w*["']),?)*)\],?>$/;

function specOf(type: string): Spec | undefined {
  const [, dtype, dims] = EXACT_ARRAY.exec(type.replace(/\s/g, '')) ?? [];
  return dtype ? spec(dtype as DType, shape(dims.replace(/["']|,$/g, ''))) : undefined;
}

/** The parameters, if the export is a function that is written in this file. */
export function parametersOf(path: string, name: string): Parameter[] {
  const project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  const [declared] =
    project.createSourceFile('module.ts', readFileSync(path, 'utf8')).getExportedDeclarations().get(name) ??
    [];
  const fn = Node.isVariableDeclaration(declared) ? declared.getInitializer() : declared;
  if (!Node.isParametered(fn)) return [];
  return fn
    .getParameters()
    .filter((parameter) => !parameter.isOptional())
    .map((parameter) => ({
      name: Node.isIdentifier(parameter.getNameNode()) ? parameter.getName() : undefined,
      spec: specOf(parameter.getTypeNode()?.getText() ?? ''),
    }));
}
