/** The pane that shows a model, drawn or as text. */
import type { ModelView } from '../messages.js';
import { byId, textElement } from './elements.js';

const ZOOM_STEP = 1.25;
const [LEAST_SCALE, MOST_SCALE] = [0.05, 4];
/** A drawing opens no smaller than can be read, and no larger than looks right. */
const [READABLE_SCALE, NATURAL_SCALE] = [0.55, 1];

export class ModelPane {
  readonly #graph = byId('graph');
  readonly #text = byId('text');
  #drawing: { readonly svg: SVGSVGElement; readonly width: number; readonly height: number } | undefined;
  /** The user's zoom. Without one, the drawing follows the size of the pane. */
  #chosen: number | undefined;
  #scale = 1;

  constructor() {
    byId('zoom-in').onclick = () => this.#zoomTo(this.#scale * ZOOM_STEP);
    byId('zoom-out').onclick = () => this.#zoomTo(this.#scale / ZOOM_STEP);
    byId('zoom-fit').onclick = () => this.#zoomTo(this.#fittingScale());
    byId('as-text').onclick = () => this.#showText(this.#text.hidden === true);
    new ResizeObserver(() => this.#layOut()).observe(byId('model-pane'));
  }

  show({ facts, text, drawing }: ModelView): void {
    byId('facts').textContent = facts;
    this.#text.textContent = text;
    this.markStale(false);
    if ('refusal' in drawing) return this.#showNote(drawing.refusal);
    // `draw` escapes all of a model's text, and the page's policy forbids inline scripts besides.
    const svg = new DOMParser().parseFromString(drawing.svg, 'text/html').querySelector('svg')!;
    this.#drawing = { svg, width: svg.width.baseVal.value, height: svg.height.baseVal.value };
    this.#graph.replaceChildren(svg);
    this.#layOut();
  }

  /** Empties the pane, for a model that has nothing to do with the last. */
  clear(): void {
    this.#chosen = undefined;
    byId('facts').textContent = this.#text.textContent = '';
    this.markStale(false);
    this.#showNote('No model to show.');
  }

  /** Fades the model while the code does not give one. */
  markStale(stale: boolean): void {
    byId('model-pane').classList.toggle('stale', stale);
  }

  #showNote(note: string): void {
    this.#drawing = undefined;
    this.#graph.replaceChildren(textElement('p', note));
  }

  #showText(asText: boolean): void {
    this.#text.hidden = !asText;
    this.#graph.hidden = byId('zoom').hidden = asText;
    byId('as-text').ariaPressed = String(asText);
    this.#layOut();
  }

  #fittingScale(): number {
    if (!this.#drawing) return NATURAL_SCALE;
    const margin = 2 * parseFloat(getComputedStyle(this.#graph).padding) + 1;
    const { offsetWidth, offsetHeight } = this.#graph;
    const { width, height } = this.#drawing;
    return Math.min((offsetWidth - margin) / width, (offsetHeight - margin) / height, NATURAL_SCALE);
  }

  #zoomTo(scale: number): void {
    this.#chosen = Math.min(Math.max(scale, LEAST_SCALE), MOST_SCALE);
    this.#layOut();
  }

  #layOut(): void {
    if (!this.#drawing) return;
    const { svg, width, height } = this.#drawing;
    this.#scale = this.#chosen ?? Math.max(this.#fittingScale(), READABLE_SCALE);
    svg.style.width = `${width * this.#scale}px`;
    svg.style.height = `${height * this.#scale}px`;
  }
}
