import { InvalidArgumentError, Option, type Command } from 'commander';
import { assignments, examples, names, providerOption, repeated, wholeFrom } from '../arguments.js';
import type { RunOptions } from '../run/index.js';

function delimiter(text: string): string {
  if (text === 'tab' || text === '\\t') return '\t';
  if (/^[^"\r\n]$/u.test(text)) return text;
  throw new InvalidArgumentError('Give one character, or the word tab.');
}

export function addRun(program: Command): void {
  program
    .command('run')
    .summary('run a model on CSV, JSON, JSON Lines, Parquet or NumPy data')
    .description(
      'Run a model in onnxruntime. The rows of a CSV, JSON Lines or Parquet file are streamed in batches, unless that could change the results.',
    )
    .argument('<model>', 'an .onnx file, or - for stdin')
    .argument('[data...]', 'FILE, NAME=FILE or NAME=VALUE; the file - is stdin')
    .option('-i, --input <data>', 'the same as a data argument', repeated(String))
    .option('-o, --output <file>', 'where the outputs go (default: stdout)')
    .addOption(
      new Option(
        '-f, --format <format>',
        "the outputs' format (default: by the file's name; else csv for CSV or Parquet data, jsonl for JSON Lines, or json)",
      ).choices(['csv', 'tsv', 'json', 'jsonl', 'npy', 'npz']),
    )
    .addOption(providerOption())
    .option('--trace', "log each value's dtype, shape, min, max and NaN count")
    .option('--profile', 'log the time that each node takes, and where it ran')
    .optionsGroup('Options for tables:')
    .option(
      '-c, --columns <input=a,b>',
      'the columns that feed an input, in order',
      assignments((text) => names(text)),
    )
    .addOption(
      new Option('--batch-size <rows>', 'run this many rows at a time, even if the model may mix rows')
        .argParser(wholeFrom(1))
        .conflicts(['trace', 'profile']),
    )
    .option('--delimiter <character>', 'what separates cells (default: detected)', delimiter)
    .addOption(new Option('--decimal <mark>', 'the decimal mark (default: detected)').choices(['.', ',']))
    .option('--encoding <name>', 'the encoding of CSV or JSON that is not Unicode, such as windows-1252')
    .option('--header', 'the first row names the columns, even if it holds numbers')
    .option('--no-header', 'the first row is data; the columns are called 1, 2 and so on')
    .option(
      '--exact-text',
      "write text such as =A1 as it is, without the ' that keeps a spreadsheet from running it",
    )
    .addHelpText(
      'after',
      examples(
        'run model.onnx rows.csv -o results.csv',
        'run iris.onnx iris.csv --columns x=sepal_length,sepal_width,petal_length,petal_width',
        'run vad.onnx input=audio.npy state=state.npy sr=16000 -o outputs.npz',
        "run model.onnx 'x=[[1,2,3,4]]' --trace",
        'run model.onnx inputs.npz --provider webgpu --profile',
      ),
    )
    .action(async (path: string, data: string[], options: RunOptions & { input?: string[] }) => {
      const { run } = await import('../run/index.js');
      await run(path, [...data, ...(options.input ?? [])], options);
    });
}
