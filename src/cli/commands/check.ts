import { spawnSync } from 'node:child_process';
import { Option, type Command } from 'commander';
import type { Finding, KernelTarget, Model } from '../../index.js';
import { examples, targetOption } from '../arguments.js';
import { EXIT } from '../exit.js';

interface Options {
  readonly kernels: boolean;
  readonly target?: KernelTarget;
  readonly json?: boolean;
  readonly loadOnly?: boolean;
}

const TARGETS: readonly KernelTarget[] = [
  'onnxruntime',
  'portable',
  'webgpu',
  'tensorrt',
  'coreml',
  'webnn',
  'qnn',
  'nnapi',
];

const ACCEPTED =
  'onnxruntime accepts it all the same, as it does the models that its own optimiser writes. Other runtimes may not.';

/** Whether onnxruntime loads an invalid model. That can crash it, so the command is run again in another process. */
function isAcceptedAnyway(path: string, model: Model): boolean {
  const input = path === '-' ? model.toBytes() : undefined;
  return (
    spawnSync(process.execPath, [process.argv[1], 'check', '--load-only', '--', path], { input }).status === 0
  );
}

async function check(path: string, options: Options): Promise<void> {
  const library = await import('../library.js');
  const { model, missingData } = await library.loadToInspect(path);
  if (options.loadOnly) {
    if ((await library.refusalOf(model.ir, {})) !== undefined) process.exitCode = EXIT.no;
    return;
  }
  let findings: readonly Finding[] = [];
  try {
    library.checkModel(model);
  } catch (error) {
    if (!(error instanceof library.InvalidModelError)) throw error;
    findings = error.findings;
  }
  const [valid, isWhole] = [findings.length === 0, missingData.length === 0];
  const kernels =
    valid && options.kernels ? await library.checkKernels(model, { target: options.target }) : null;
  const asksRuntime = options.kernels && (options.target ?? 'onnxruntime') === 'onnxruntime';
  const acceptedByRuntime = !valid && isWhole && asksRuntime ? isAcceptedAnyway(path, model) : null;
  const ok = valid && isWhole && (kernels?.ok ?? true);
  if (!ok) process.exitCode = EXIT.no;
  const lines = [
    valid ? 'The model is valid.' : 'The model is not valid:',
    ...library.tableLines(findings.map(({ path, message }) => [`${path}: ${message}`])),
    ...(acceptedByRuntime ? [ACCEPTED] : []),
    ...(kernels ? [library.formatKernelReport(kernels)] : []),
    ...(isWhole ? [] : ['It cannot run, since external data is missing:']),
    ...library.tableLines(missingData.map((location) => [location])),
  ];
  const report = { ok, valid, findings, kernels, acceptedByRuntime, missingData };
  await library.printReport(report, () => lines.join('\n'), options.json);
}

export function addCheck(program: Command): void {
  program
    .command('check')
    .summary('check that a model is valid, and that a target can run it')
    .description(
      "Check a model against ONNX's rules, and list the nodes that the target lacks, with what to do about each. Exits with 1 if either fails, or external data is missing.",
    )
    .argument('<model>', 'an .onnx file, or - for stdin')
    .addOption(targetOption('onnxruntime').choices(TARGETS).conflicts('kernels'))
    .option('--no-kernels', 'check validity only, which needs no onnxruntime')
    .option('--json', 'print the findings as JSON')
    .addOption(new Option('--load-only').hideHelp())
    .addHelpText(
      'after',
      examples(
        'check model.onnx',
        'check model.onnx --target tensorrt',
        'check model.onnx --no-kernels --json',
      ),
    )
    .action(check);
}
