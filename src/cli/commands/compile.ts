import { Option, type Command } from 'commander';
import {
  assignments,
  examples,
  names,
  providerOption,
  repeated,
  requireWith,
  targetOption,
  typedInput,
  wholeFrom,
  withModelOutput,
  withTolerance,
} from '../arguments.js';
import type { CompileCommandOptions } from '../compile/index.js';
import { isWatched, watch } from '../compile/watch.js';

export function addCompile(program: Command): void {
  const command = program
    .command('compile')
    .summary('compile a function of a TypeScript or JavaScript file to ONNX')
    .description(
      "Compile an exported function to ONNX. Array code is traced, and plain code is translated. The inputs come from --input, an export called signature, or the parameters' types.",
    )
    .argument('<file>', 'a TypeScript or JavaScript module, which is run')
    .option(
      '-e, --export <name>',
      'the export to compile (default: the default export, or the only function)',
    )
    .option(
      '-i, --input <input>',
      "an input, such as 'x:float32[N,4]'; one for each, in order",
      repeated(typedInput),
    )
    .option('--output-names <names>', 'names for the outputs', names)
    .option(
      '--opset <number>',
      'from 11 to 27 (default: 21, or 17 for another target, or the lowest above that which will do)',
      wholeFrom(1),
    )
    .addOption(targetOption('onnxruntime'))
    .addOption(new Option('--optimize <level>', '(default: safe)').choices(['none', 'safe', 'fast']))
    .addOption(new Option('--mode <mode>', 'force one way to compile').choices(['trace', 'translate']))
    .option('--metadata <key=value>', 'a metadata entry', assignments(String))
    .option('-w, --watch', 'compile again whenever the file or one that it imports changes');
  withModelOutput(command, 'FILE.onnx').option(
    '--verify',
    'compare the model in onnxruntime with the function, before writing it',
  );
  withTolerance(command)
    .addOption(providerOption())
    .addHelpText(
      'after',
      examples(
        "compile scale.ts --input 'x:float32[N,4]' --opset 18 --verify",
        "compile losses.ts --export huber --input 'e:float32[N]' -o huber.onnx",
        'compile features.ts --watch',
      ),
    )
    .action(async (file: string, options: CompileCommandOptions & { watch?: boolean }) => {
      requireWith(command, 'verify', ['rtol', 'atol', 'seed', 'provider']);
      if (options.watch && options.output === '-') command.error('error: --watch needs a file as --output');
      if (options.watch && !isWatched) return watch(file);
      await (await import('../compile/index.js')).compileFile(file, options);
    });
}
