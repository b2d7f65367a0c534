/** Writes docs/functions.md from the doc comments of `nx`, and from compiling each function. Takes --check. */
import { format } from 'prettier';
import { Node, Project, ts, type SourceFile } from 'ts-morph';
import { nx, OnnxArrayError, OpsetError, toOnnx } from '../../src/index.js';
import { writeGenerated } from '../generated-file.js';
import { samplesOf, type Sample } from './samples.js';

const PAGE = 'docs/functions.md';

/** The title of each family in src/api/nx and src/kits, in the page's order. */
const SECTIONS = {
  creation: 'Creating arrays',
  dtypes: 'dtypes',
  elementwise: 'Elementwise',
  reduce: 'Reductions',
  statistics: 'Statistics',
  sorting: 'Sorting, searching and sets',
  shape: 'Shapes',
  indexing: 'Indexing',
  products: 'Products',
  linalg: 'Linear algebra',
  fft: 'Fourier transforms and windows',
  control: 'Control flow',
  random: 'Random numbers',
  strings: 'Strings and tables',
  image: 'Images',
  audio: 'Audio',
  tabular: 'Tabular data',
  nn: 'Network layers and post-processing',
};

/** These answer from types alone, and put nothing in a graph. */
const NO_GRAPH = /^(canCast|finfo|iinfo|isdtype|promoteTypes|resultType|broadcastShapes|ndim)$/;

interface Entry {
  names: string[];
  fn: (...args: unknown[]) => unknown;
  declaration: Node;
}

/** Each function once, under all its names. The name that it is declared with comes first. */
function collect(
  module: SourceFile,
  values: object,
  prefix: string,
  entries: Map<Node, Entry>,
): Map<Node, Entry> {
  for (const [name, [declaration]] of module.getExportedDeclarations()) {
    const value = values[name];
    if (Node.isSourceFile(declaration)) collect(declaration, value, `${prefix}${name}.`, entries);
    if (typeof value !== 'function' || name === 'NDArray') continue;
    const entry = entries.get(declaration) ?? { names: [], fn: value, declaration };
    entries.set(declaration, entry);
    entry.names.push(prefix + name);
    const rank = (other: string): number =>
      2 * other.split('.').length - Number(other.endsWith(declaration.getSymbol()!.getName()));
    entry.names.sort((a, b) => rank(a) - rank(b) || (a < b ? -1 : 1));
  }
  return entries;
}

/** Undefined for a sample that does not suit its function. */
function lowestOpset({ signature, call }: Sample): number | undefined {
  try {
    return toOnnx(call, signature, { opset: 11 }).opset;
  } catch (error) {
    if (!(error instanceof OnnxArrayError)) throw error;
    const lowest = error instanceof OpsetError && /lowest opset .* is (\d+)/.exec(error.message);
    return lowest ? Number(lowest[1]) : undefined;
  }
}

function opsetCell({ names, fn }: Entry): string {
  if (NO_GRAPH.test(names[0])) return '';
  const opsets = samplesOf(names, fn)
    .map(lowestOpset)
    .filter((opset) => opset !== undefined);
  if (opsets.length === 0) {
    console.error(`nx.${names[0]} needs a sample call in scripts/nx-page/samples.ts.`);
    process.exitCode = 1;
  }
  return [...new Set([Math.min(...opsets), Math.max(...opsets)])].join(' to ');
}

const cell = (text: string): string => text.replace(/\s+/g, ' ').replaceAll('|', '\\|');

function row(entry: Entry, checker: ts.TypeChecker): string {
  const symbol = entry.declaration.getSymbol()!.compilerSymbol;
  const comment = ts.displayPartsToString(symbol.getDocumentationComment(checker));
  const [summary] = comment.split(/(?<=\.)\s+(?=[A-Z`])|\n\n/);
  const remarks = symbol.getJsDocTags(checker).filter((tag) => tag.name === 'remarks');
  const differences = [...new Set(remarks.map((tag) => ts.displayPartsToString(tag.text)))].join(' ');
  return `| ${entry.names.map((name) => `\`${name}\``).join(', ')} | ${opsetCell(entry)} | ${cell(summary)} | ${cell(differences)} |`;
}

const project = new Project({ tsConfigFilePath: 'tsconfig.json' });
const checker = project.getTypeChecker().compilerObject;
const entries = [...collect(project.getSourceFileOrThrow('src/nx/functions.ts'), nx, '', new Map()).values()];
const folderOf = ({ declaration }: Entry): string =>
  /.*\/src\/(?:api\/nx|kits)\/(\w+)/.exec(declaration.getSourceFile().getFilePath())![1];
const stray = entries.find((entry) => !(folderOf(entry) in SECTIONS));
if (stray) throw new Error(`nx.${stray.names[0]} is in a folder that has no section.`);

const sections = Object.entries(SECTIONS).map(([folder, title]) => {
  const members = entries
    .filter((entry) => folderOf(entry) === folder)
    .sort((a, b) => (a.names[0] < b.names[0] ? -1 : 1));
  const header = '| function | lowest opset | gives | differences |\n| --- | --- | --- | --- |';
  return `## ${title}\n\n${header}\n${members.map((entry) => row(entry, checker)).join('\n')}`;
});

const page = `# Functions

<!-- Written by \`npm run nx-page\`. Change the doc comments, not this file. -->

The ${entries.length} functions of \`nx\`. [NumPy differences](numpy.md) has what holds for all of them; the last column
here has what differs from NumPy in one. The lowest opset is measured by compiling sample calls with dynamic shapes. A range
means that some dtypes or options need more than others; \`toOnnx\` then names the opset that your call needs.

${sections.join('\n\n')}
`;
writeGenerated(PAGE, await format(page, { parser: 'markdown', proseWrap: 'never' }));
