import { Option, type Command } from 'commander';
import type { TargetName } from '../../emit/index.js';
import type { OptimizeLevel, PassReport } from '../../index.js';
import {
  examples,
  names,
  targetOption,
  withCompareFlag,
  withModelOutput,
  type CompareFlag,
  type ModelOutput,
} from '../arguments.js';

interface Options extends ModelOutput, CompareFlag {
  readonly level: OptimizeLevel;
  readonly target?: TargetName;
  readonly skip?: string[];
  readonly report?: boolean;
}

export function addOptimize(program: Command): void {
  const command = program
    .command('optimize')
    .summary('make a model smaller and faster')
    .description(
      'Fold constants, and remove and merge nodes. The inputs, outputs and metadata stay as they are.',
    )
    .argument('<model>', 'an .onnx file, or - for stdin')
    .addOption(
      new Option('--level <level>', 'fast assumes that floats are finite')
        .choices(['safe', 'fast'])
        .default('safe'),
    )
    .addOption(targetOption('the one that it was made for'))
    .option('--skip <passes>', 'passes to leave out', names)
    .option('--report', 'log what each pass did');
  withCompareFlag(withModelOutput(command))
    .addHelpText(
      'after',
      examples(
        'optimize model.onnx -o small.onnx --compare',
        'optimize model.onnx -o small.onnx --level fast --report',
      ),
    )
    .action(async (path: string, options: Options) => {
      const { checkModelOutput, loadModel, optimize, say, tableLines } = await import('../library.js');
      const { saveIfSame } = await import('../compare.js');
      checkModelOutput(options);
      const report = (passes: PassReport[]): void =>
        say(
          tableLines([['pass', 'changes'], ...passes.map(({ pass, changes }) => [pass, changes])]).join('\n'),
        );
      const model = await loadModel(path);
      const { level, target, skip } = options;
      await saveIfSame(
        model,
        optimize(model, { level, target, skip, report: options.report ? report : undefined }),
        options,
      );
    });
}
