/** A model as a console or a notebook shows it: its text, cut short if it would flood the screen. */
import {
  escapeHtml,
  formatModel,
  formatName,
  formatType,
  printable,
  type IrModel,
  type Value,
} from '../ir/index.js';
import { clipLine, type MediaBundle } from './array/display.js';

const CONSOLE_LINES = 50;
/** A notebook scrolls, so it can hold more. */
const NOTEBOOK_LINES = 500;
/** The header, and the line that opens the main graph. Its constants follow, one a line. */
const OPENING_LINES = 2;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

const ports = (values: readonly Value[]): string =>
  clipLine(
    values.map(({ name = '', type }) => `${formatName(name)}: ${printable(formatType(type))}`).join(', '),
  );

/** The constants go first, since they say least, and then the middle. */
function shorten({ graph }: IrModel, text: string, limit: number): string {
  const lines = text.split('\n');
  if (lines.length > limit) {
    const constants = graph.initializers.size;
    if (constants > 1) lines.splice(OPENING_LINES, constants, `  ... ${constants} constants`);
    const [head, tail] = [0.5 * limit, 0.3 * limit];
    const middle = lines.length - head - tail;
    if (lines.length >= limit) lines.splice(head, middle, `  ... ${middle} more lines`);
    lines.push(`Outputs: ${ports(graph.outputs)}. For the whole text, print model.toString().`);
  }
  return lines.map(clipLine).join('\n');
}

/** The text for a console. */
export function consoleText(model: IrModel): string {
  return shorten(model, formatModel(model), CONSOLE_LINES);
}

/** The same text, and HTML in which the listing folds away under the inputs and outputs. */
export function modelBundle(model: IrModel): MediaBundle {
  const { graph } = model;
  const text = formatModel(model);
  const inputs = graph.inputs.filter((input) => !input.initializer);
  const title = `(${ports(inputs)}) → (${ports(graph.outputs)}), ${counted(graph.nodes.length, 'node')}`;
  const listing = escapeHtml(shorten(model, text, NOTEBOOK_LINES));
  return {
    'text/plain': shorten(model, text, CONSOLE_LINES),
    'text/html':
      `<details open><summary><code>${escapeHtml(title)}</code></summary>` +
      `<pre style="max-height: 30em; overflow: auto">${listing}</pre></details>`,
  };
}
