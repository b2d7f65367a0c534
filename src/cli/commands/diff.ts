import { Option, type Command } from 'commander';
import { examples, withComparison, type Comparing } from '../arguments.js';
import { EXIT } from '../exit.js';

export function addDiff(program: Command): void {
  const command = program
    .command('diff')
    .summary('compare two models, and find where their values diverge')
    .description(
      'List the differences in signature, structure, attributes and weights. Then run both models, and name the first node whose values diverge. Exits with 1 if they differ.',
    )
    .argument('<a>', 'an .onnx file, or - for stdin')
    .argument('<b>', 'another')
    .addOption(
      new Option('--no-run', 'compare the files only, which needs no onnxruntime').conflicts('provider'),
    )
    .option('--json', 'print the differences as JSON');
  withComparison(command)
    .addHelpText(
      'after',
      examples(
        'diff old.onnx new.onnx',
        'diff a.onnx b.onnx --shape x=1,3,48,320',
        'diff a.onnx b.onnx --data inputs.npz',
      ),
    )
    .action(async (first: string, second: string, options: Comparing & { run: boolean; json?: boolean }) => {
      const { diffModels, formatDiff, loadModel, printReport } = await import('../library.js');
      const { comparisonOptions } = await import('../compare.js');
      const [a, b] = [await loadModel(first), await loadModel(second)];
      const diff = await diffModels(a, b, { ...(await comparisonOptions(a, options)), run: options.run });
      if (!diff.same) process.exitCode = EXIT.no;
      await printReport(diff, formatDiff, options.json);
    });
}
