import type { Command } from 'commander';
import type { Finding } from '../../index.js';
import { examples } from '../arguments.js';
import { EXIT } from '../exit.js';

export function addCheck(program: Command): void {
  program
    .command('check')
    .summary('check that a model is valid, and that onnxruntime can run it')
    .description(
      "Check a model against ONNX's rules, and list the nodes that onnxruntime has no kernel for. Exits with 1 if either fails.",
    )
    .argument('<model>', 'an .onnx file, or - for stdin')
    .option('--no-kernels', 'check validity only, which needs no onnxruntime')
    .option('--json', 'print the findings as JSON')
    .addHelpText('after', examples('check model.onnx', 'check model.onnx --no-kernels --json'))
    .action(async (path: string, options: { kernels: boolean; json?: boolean }) => {
      const {
        checkKernels,
        checkModel,
        formatKernelReport,
        InvalidModelError,
        loadModel,
        printReport,
        tableLines,
      } = await import('../library.js');
      const model = await loadModel(path);
      let findings: readonly Finding[] = [];
      try {
        checkModel(model);
      } catch (error) {
        if (!(error instanceof InvalidModelError)) throw error;
        findings = error.findings;
      }
      const valid = findings.length === 0;
      // An invalid model can crash the runtime.
      const kernels = valid && options.kernels ? await checkKernels(model) : null;
      const ok = valid && (kernels?.ok ?? true);
      if (!ok) process.exitCode = EXIT.no;
      const lines = [
        valid ? 'The model is valid.' : 'The model is not valid:',
        ...tableLines(findings.map(({ path, message }) => [`${path}: ${message}`])),
        ...(kernels ? [formatKernelReport(kernels)] : []),
      ];
      await printReport({ ok, valid, findings, kernels }, () => lines.join('\n'), options.json);
    });
}
