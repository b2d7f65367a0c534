/** Reads a TypeScript file in the percent format: `// %%` opens code, and `// %% [markdown]` prose in comments. */
import { readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import ts from 'typescript';
import type { Figure } from '../../examples/notebooks/show.js';

/** Printed text, or a figure. */
export type Output = string | Figure;

export interface Cell {
  kind: 'code' | 'markdown';
  /** The line of its marker, from 1. */
  line: number;
  text: string;
  outputs: Output[];
}

const MARKER = /^\/\/ %%( \[markdown\])?$/;

/** A Markdown block of code, whose fence nothing inside can close. */
export function fenced(text: string, language: string): string {
  const longest = (text.match(/`+/g) ?? []).reduce((most: number, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}${language}\n${text}\n${fence}`;
}

/** The source of top-level functions and variables, with their comments. */
function declarations(path: string, names: string[]): string {
  const file = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);
  const nameOf = (statement: ts.Statement): string | undefined =>
    ts.isVariableStatement(statement)
      ? statement.declarationList.declarations[0].name.getText()
      : (statement as ts.DeclarationStatement).name?.text;
  const sources = names.map((name) => {
    const statement = file.statements.find((candidate) => nameOf(candidate) === name);
    if (!statement) throw new Error(`${path} does not declare ${name}.`);
    return statement.getFullText().trim();
  });
  return sources.join('\n\n');
}

/** `{@includeCode FILE#name,name}` lists code that tests and benchmarks share, so that it is written once. */
function prose(lines: string[], path: string, line: number): string {
  const stray = lines.findIndex((text) => text !== '' && !text.startsWith('//'));
  if (stray >= 0) throw new Error(`${path}:${line + stray + 1}: code in a prose cell. Put "// %%" above it.`);
  return lines
    .map((text) => text.replace(/^\/\/ ?/, ''))
    .join('\n')
    .replace(/^\{@includeCode (\S+)#(\S+)\}$/gm, (_, file: string, names: string) =>
      fenced(declarations(resolve(dirname(path), file), names.split(',')), 'ts'),
    );
}

/** The cells of a notebook, with no outputs yet. */
export function readCells(path: string): Cell[] {
  const lines = readFileSync(path, 'utf8').split(/\r?\n/);
  const starts = lines.flatMap((text, i) => (text.startsWith('// %%') ? [i] : []));
  if (starts[0] !== 0) throw new Error(`${path}:1: a notebook starts with "// %% [markdown]".`);
  return starts.map((start, i) => {
    const [marker, ...body] = lines.slice(start, starts[i + 1]);
    const line = start + 1;
    const match = MARKER.exec(marker.trimEnd());
    if (!match) throw new Error(`${path}:${line}: a cell opens with "// %%" or "// %% [markdown]".`);
    const text = match[1] ? prose(body, path, line) : body.join('\n');
    return { kind: match[1] ? 'markdown' : 'code', line, text: text.trim(), outputs: [] };
  });
}
