import { Option, type Command } from 'commander';
import type { DrawOptions } from '../../tools/index.js';
import { examples, names, wholeFrom } from '../arguments.js';

const FORMATS = new Map<string, DrawOptions['format']>([
  ['svg', 'svg'],
  ['dot', 'dot'],
  ['gv', 'dot'],
  ['mmd', 'mermaid'],
  ['mermaid', 'mermaid'],
]);

export function addDraw(program: Command): void {
  program
    .command('draw')
    .summary('draw a model as SVG, DOT or Mermaid')
    .description('Draw a model, with shapes on the edges and subgraphs in boxes.')
    .argument('<model>', 'an .onnx file, or - for stdin')
    .option('-o, --output <file>', 'a .svg, .dot or .mmd file (default: stdout)')
    .addOption(
      new Option('-f, --format <format>', "(default: by the file's name, or svg)").choices([
        'svg',
        'dot',
        'mermaid',
      ]),
    )
    .option(
      '--collapse <scopes>',
      'scopes to draw as one box each, or a depth: 1 for every outermost scope',
      (text) => (/^\d+$/.test(text) ? wholeFrom(1)(text) : names(text)),
    )
    .option('--focus <value>', 'draw only the neighbours of this value')
    .option('--radius <number>', 'how many arrows away a neighbour may be (default: 3)', wholeFrom(0))
    .addHelpText(
      'after',
      examples(
        'draw model.onnx -o model.svg',
        'draw model.onnx --collapse 1 -o overview.svg',
        'draw model.onnx --format dot | dot -Tpng > model.png',
      ),
    )
    .action(
      async (
        path: string,
        { output, format, ...view }: DrawOptions & { output?: string },
        command: Command,
      ) => {
        const { checkOutput, draw, extensionOf, isFile, loadToInspect, writeResult } =
          await import('../library.js');
        format ??= isFile(output) ? FORMATS.get(extensionOf(output)) : 'svg';
        if (!format)
          command.error('error: the output must end in .svg, .dot or .mmd, unless --format is given');
        const { model } = await loadToInspect(path);
        checkOutput(output);
        const picture = await draw(model, { format, ...view });
        await writeResult(output, [`${picture.trimEnd()}\n`]);
      },
    );
}
