import { InvalidArgumentError, Option, type Command } from 'commander';
import type { OperatorInput } from '../../tools/index.js';
import {
  assignments,
  examples,
  repeated,
  typedInput,
  wholeFrom,
  withModelOutput,
  type ModelOutput,
} from '../arguments.js';

interface Options extends ModelOutput {
  readonly opset?: number;
  readonly since?: number;
  readonly json?: boolean;
  readonly input?: (readonly [name: string | undefined, input: OperatorInput])[];
  readonly attribute?: Record<string, unknown>;
  readonly outputs?: number;
}

/** JSON, a list of numbers without its brackets, or else a string. */
function literal(text: string): unknown {
  try {
    return JSON.parse(/^[-\d.e+]+(,[-\d.e+]+)+$/.test(text) ? `[${text}]` : text);
  } catch {
    return text;
  }
}

function operand(text: string): readonly [string | undefined, OperatorInput] {
  const [, name, constant] = /^(.+?)=(.*)$/s.exec(text) ?? [];
  if (name === undefined) {
    const { name, dtype, shape } = typedInput(text);
    return [name, (shape ? { dtype, shape } : dtype) as OperatorInput];
  }
  const value = literal(constant);
  if (typeof value === 'string')
    throw new InvalidArgumentError('A constant is a number, a list, or null to leave it out.');
  return [name, value as OperatorInput];
}

async function describeOrBuild(name: string, options: Options, command: Command): Promise<void> {
  const library = await import('../library.js');
  const { opset, since, json, input, attribute, outputs, output } = options;
  if ([input, attribute, outputs, output].every((given) => given === undefined)) {
    const info = library.describeOperator(name, { opset });
    if (since === undefined) return library.printReport(info, library.formatOperator, json);
    return library.printReport(
      library.operatorChanges(name, since, opset ?? Math.max(since, info.since)),
      library.formatOperatorChanges,
      json,
    );
  }
  const inputNames = new Set(input?.map(([each]) => each));
  const named = !inputNames.has(undefined) && inputNames.size === input?.length;
  if (input?.some(([each]) => each !== undefined) && !named)
    command.error('error: give each --input a name of its own, or none a name');
  const inputs = named
    ? (Object.fromEntries(input) as Record<string, OperatorInput>)
    : input?.map(([, value]) => value);
  const model = library.operatorModel(name, { inputs, attributes: attribute, opset, outputs });
  if (output === undefined) return library.print(model.toString());
  library.checkModelOutput(options);
  await library.saveModel(model, options);
}

export function addOp(program: Command): void {
  const building = ['input', 'attribute', 'outputs', 'output'];
  const command = program
    .command('op')
    .summary('look up an operator, or make a model of one')
    .description(
      "Print an operator's signature, or what changed between two opsets. With inputs, attributes or --output, make a model of that one operator.",
    )
    .argument('<name>', 'an operator, such as Conv or ai.onnx.ml.Scaler')
    .option('--opset <number>', 'the opset (default: the last; for a model, 21)', wholeFrom(1))
    .addOption(
      new Option('--since <opset>', 'list what changed from this opset to --opset')
        .argParser(wholeFrom(1))
        .conflicts(building),
    )
    .addOption(new Option('--json', 'print the signature or the changes as JSON').conflicts(building))
    .optionsGroup('Options for a model:')
    .option(
      '-i, --input <input>',
      'an input, as NAME:DTYPE[SHAPE], or a constant, as NAME=VALUE',
      repeated(operand),
    )
    .option(
      '-a, --attribute <name=value>',
      'an attribute: a number, a list or a string',
      assignments(literal),
    )
    .option('--outputs <count>', 'how many outputs the node has', wholeFrom(1));
  withModelOutput(command, 'print it as text')
    .addHelpText(
      'after',
      examples(
        'op Resize --opset 13',
        'op ReduceSum --since 11 --opset 18',
        "op TopK --input 'X:float32[N,10]' --input 'K=[3]' --attribute axis=1 -o top3.onnx",
      ),
    )
    .action(describeOrBuild);
}
