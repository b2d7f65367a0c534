#!/usr/bin/env node
/** The `onnx-array` command. It only declares the subcommands: each loads the library when it runs. */
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { examples } from './arguments.js';
import { addCheck } from './commands/check.js';
import { addCompile } from './commands/compile.js';
import { addConvert } from './commands/convert.js';
import { addDiff } from './commands/diff.js';
import { addDraw } from './commands/draw.js';
import { addEdit } from './commands/edit.js';
import { addOp } from './commands/op.js';
import { addOptimize } from './commands/optimize.js';
import { addRun } from './commands/run.js';
import { addShow } from './commands/show.js';
import { addToCode } from './commands/to-code.js';
import { EXIT, EXIT_HELP } from './exit.js';

const { version } = createRequire(import.meta.url)('onnx-array/package.json') as { version: string };

const program = new Command('onnx-array')
  .description('Compile TypeScript to ONNX, and see, run, compare and edit any ONNX model.')
  .version(version)
  .exitOverride()
  .showHelpAfterError('Add --help for usage and examples.')
  .addHelpText(
    'after',
    examples(
      "compile scale.ts --input 'x:float32[N,4]' --verify",
      'show scale.onnx',
      'run scale.onnx rows.csv -o results.csv',
      'help run',
    ) + EXIT_HELP,
  );

const COMMANDS = [
  addCompile,
  addShow,
  addDraw,
  addCheck,
  addRun,
  addDiff,
  addOptimize,
  addConvert,
  addEdit,
  addToCode,
  addOp,
];
for (const add of COMMANDS) add(program);

process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader that has seen enough, such as `head`, is no failure.
  if (error.code === 'EPIPE') process.exit();
  process.stderr.write(`error: cannot write the result: ${error.message}\n`);
  process.exit(EXIT.mistake);
});
// With stderr closed there is nobody to tell, and the results may still be wanted.
process.stderr.on('error', () => {});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : EXIT.mistake;
  else process.exitCode = (await import('./library.js')).reportFailure(error);
}
// A user's module may have left a timer running, and an input may be half read.
process.stderr.write('', () => process.stdout.write('', () => process.exit()));
