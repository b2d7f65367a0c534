/** What the page shows of a model. */
import { draw, formatSummary, LimitError, summarize, type Model } from 'onnx-array';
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

async function drawingOf(model: Model): Promise<ModelView['drawing']> {
  try {
    return { svg: await draw(model) };
  } catch (error) {
    if (error instanceof LimitError)
      return { refusal: `Too large to draw: ${error.message} "Text" lists it.` };
    throw error;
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
  return {
    bytes,
    facts: facts.filter(Boolean).join(' · '),
    text: shortened(`${formatSummary(summarize(model))}\n\n${model}`),
    drawing: await drawingOf(model),
  };
}
