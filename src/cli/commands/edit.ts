import { Option, type Command } from 'commander';
import type { Dim, Shape } from '../../index.js';
import {
  assignments,
  dimension,
  examples,
  names,
  shape,
  withModelOutput,
  type ModelOutput,
} from '../arguments.js';

interface Edits {
  readonly inputs?: string[];
  readonly outputs?: string[];
  readonly addOutput?: string[];
  readonly removeZipmap?: boolean;
  readonly shape?: Record<string, Shape>;
  readonly dim?: Record<string, Dim>;
  readonly layout?: 'NCHW' | 'NHWC';
  readonly rename?: Record<string, string>;
  readonly metadata?: Record<string, string>;
  readonly removeMetadata?: string[];
}

async function edit(
  path: string,
  { output, externalData, ...edits }: Edits & ModelOutput,
  command: Command,
): Promise<void> {
  if (Object.keys(edits).length === 0 && !externalData) command.error('error: name at least one edit');
  const library = await import('../library.js');
  library.checkModelOutput({ output, externalData });
  let model = await library.loadModel(path);
  const { inputs, outputs } = edits;
  if (inputs ?? outputs) model = library.cutModel(model, { inputs, outputs });
  if (edits.addOutput) model = library.addOutputs(model, edits.addOutput);
  if (edits.removeZipmap) model = library.removeZipMap(model);
  if (edits.shape) model = library.setInputShapes(model, edits.shape);
  if (edits.dim) model = library.setDimensions(model, edits.dim);
  if (edits.layout) model = library.setInputLayout(model, edits.layout);
  if (edits.rename) model = library.renameValues(model, edits.rename);
  if (edits.removeMetadata)
    model = library.setMetadata(model, Object.fromEntries(edits.removeMetadata.map((key) => [key, null])));
  if (edits.metadata) model = library.setMetadata(model, edits.metadata);
  await library.saveModel(model, { output, externalData });
}

export function addEdit(program: Command): void {
  const command = program
    .command('edit')
    .summary('cut a model, rename values, or change its input shapes or metadata')
    .description(
      'Edit a model. The edits apply in the order listed here, so all but --rename use the old names and layout.',
    )
    .argument('<model>', 'an .onnx file, or - for stdin');
  withModelOutput(command)
    .optionsGroup('Edits (each may be repeated):')
    .option('--inputs <names>', 'cut: these values become the inputs', names)
    .option('--outputs <names>', 'cut: these values become the outputs', names)
    .option('--add-output <names>', 'also give these values as outputs', names)
    .option('--remove-zipmap', 'give probabilities as a tensor, not as maps')
    .option(
      '--shape <input=shape>',
      "set an input's shape: a size fixes a dimension, and a name or ? frees it",
      assignments(shape),
    )
    .option('--dim <name=size>', 'fix or rename a named dimension of all inputs', assignments(dimension))
    .addOption(
      new Option('--layout <layout>', 'take images in this layout, instead of the other').choices([
        'NCHW',
        'NHWC',
      ]),
    )
    .option('--rename <old=new>', 'rename a value', assignments(String))
    .option('--remove-metadata <keys>', 'remove metadata entries', names)
    .option('--metadata <key=value>', 'set a metadata entry', assignments(String))
    .addHelpText(
      'after',
      examples(
        'edit classifier.onnx --outputs pooled -o features.onnx',
        'edit ocr.onnx --shape x=N,3,48,320 --layout NHWC --rename x=image -o web.onnx',
        'edit model.onnx --dim batch=1 --metadata license=MIT -o model.onnx',
      ),
    )
    .action(edit);
}
