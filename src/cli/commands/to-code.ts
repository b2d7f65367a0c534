import { basename, dirname, join } from 'node:path';
import type { Command } from 'commander';
import { examples } from '../arguments.js';

export function addToCode(program: Command): void {
  program
    .command('to-code')
    .summary('write TypeScript that rebuilds a model')
    .description(
      'Write a TypeScript module, on the light builder, whose default export is the model. compile turns it back.',
    )
    .argument('<model>', 'an .onnx file, or - for stdin')
    .option('-o, --output <file>', 'the module to write (default: stdout)')
    .option('--weights [name]', 'put large weights in this file beside the module (default name: OUTPUT.bin)')
    .addHelpText('after', examples('to-code small.onnx', 'to-code large.onnx -o large.ts --weights'))
    .action(
      async (
        path: string,
        { output, weights }: { output?: string; weights?: string | true },
        command: Command,
      ) => {
        const { checkOutput, isFile, loadModel, toCode, toCodeWithWeights, writeResult } =
          await import('../library.js');
        const model = await loadModel(path);
        checkOutput(output);
        if (!weights) return writeResult(output, [toCode(model)]);
        if (!isFile(output)) return command.error('error: --weights needs a file as --output');
        const location =
          weights === true ? `${basename(output).replace(/\.[cm]?[jt]s$/, '')}.bin` : basename(weights);
        if (weights !== true && ![location, join(dirname(output), location)].includes(join(weights)))
          command.error('error: the file of --weights must be in the same folder as --output');
        const written = toCodeWithWeights(model, location);
        await writeResult(output, [written.code], { location, content: written.weights });
      },
    );
}
