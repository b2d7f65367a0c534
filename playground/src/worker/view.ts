/** What the page shows of a model. */
import { draw, formatSummary, OnnxArrayError, summarize, type Model } from 'onnx-array';
import type { ModelView } from '../messages.js';

/** Past this, laying text out makes the page slow. */
const MAX_TEXT = 200_000;

/** The text, cut to a length that the page can show. */
export function shortened(text: string): string {
  return text.length > MAX_TEXT
    ? `${text.slice(0, MAX_TEXT)}\n… and ${text.length - MAX_TEXT} more characters`
    : text;
}

function sizeText(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 1e6 ? `${(bytes / 1e3).toFixed(1)} KB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** Why one view of a model cannot be made, as when it is too large or its weights are in another file. */
function refusalOf(view: string, error: unknown): string {
  if (error instanceof OnnxArrayError) return `No ${view}: ${error.message}`;
  throw error;
}

function textOf(view: string, write: () => string): string {
  try {
    return write();
  } catch (error) {
    return refusalOf(view, error);
  }
}

export async function viewOf(model: Model): Promise<ModelView> {
  const bytes = model.toBytes() as ModelView['bytes'];
  const { length } = model.nodes;
  const facts = [
    `${length} ${length === 1 ? 'node' : 'nodes'}`,
    model.opset && `opset ${model.opset}`,
    sizeText(bytes.length),
  ];
  const summary = textOf('summary', () => formatSummary(summarize(model)));
  const listing = textOf('listing', () => String(model));
  return {
    bytes,
    facts: facts.filter(Boolean).join(' · '),
    text: shortened(`${summary}\n\n${listing}`),
    drawing: await draw(model).then(
      (svg) => ({ svg }),
      (error: unknown) => ({ refusal: refusalOf('drawing', error) }),
    ),
  };
}
