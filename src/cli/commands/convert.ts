import type { Command } from 'commander';
import type { TargetName } from '../../emit/index.js';
import {
  examples,
  targetOption,
  wholeFrom,
  withCompareFlag,
  withModelOutput,
  type CompareFlag,
  type ModelOutput,
} from '../arguments.js';

interface Options extends ModelOutput, CompareFlag {
  readonly opset: number;
  readonly mlOpset?: number;
  readonly target?: TargetName;
}

export function addConvert(program: Command): void {
  const command = program
    .command('convert')
    .summary('convert a model to another opset')
    .description('Convert a model of opset 7 or later to another opset, with the same meaning.')
    .argument('<model>', 'an .onnx file, or - for stdin')
    .requiredOption('--opset <number>', 'the opset to convert to, from 11 to 27', wholeFrom(1))
    .option(
      '--ml-opset <number>',
      'the ai.onnx.ml opset (default: the one released with --opset)',
      wholeFrom(1),
    )
    .addOption(targetOption('the one that it was made for'));
  withCompareFlag(withModelOutput(command))
    .addHelpText('after', examples('convert old.onnx --opset 21 -o new.onnx --compare'))
    .action(async (path: string, options: Options) => {
      const { checkModelOutput, convertOpset, loadModel } = await import('../library.js');
      const { saveIfSame } = await import('../compare.js');
      checkModelOutput(options);
      const model = await loadModel(path);
      const { opset, mlOpset, target } = options;
      await saveIfSame(model, convertOpset(model, opset, { mlOpset, target }), options);
    });
}
