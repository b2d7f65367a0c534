/** Errors, graphs, plots and pictures for the notebooks. A figure goes to the notebook, or to a file when run alone. */
import { Buffer } from 'node:buffer';
import { mkdir, writeFile } from 'node:fs/promises';
import { init } from 'echarts';
import { draw, nx, OnnxArrayError, type Model } from 'onnx-array';
import { PNG } from 'pngjs';

/** As Jupyter holds a figure: SVG as text, PNG in base64. The plain text is its caption. */
export type Figure = { 'text/plain': string } & ({ 'image/svg+xml': string } | { 'image/png': string });

/** What Deno's Jupyter kernel and `npm run notebooks` put in the global scope. */
interface Host {
  showFigure?(figure: Figure): void;
  Deno?: { jupyter?: { display(figure: Figure, options: { raw: true }): Promise<void> } };
}

/** The name and the content of a figure's file. */
export function fileOf(figure: Figure): { name: string; content: string | Buffer } {
  const stem = (figure['text/plain'].toLowerCase().match(/[a-z\d]+/g) ?? ['figure']).slice(0, 6).join('-');
  return 'image/png' in figure
    ? { name: `${stem}.png`, content: Buffer.from(figure['image/png'], 'base64') }
    : { name: `${stem}.svg`, content: figure['image/svg+xml'] };
}

async function show(figure: Figure): Promise<void> {
  const { showFigure, Deno } = globalThis as Host;
  if (showFigure) return showFigure(figure);
  if (Deno?.jupyter) return Deno.jupyter.display(figure, { raw: true });
  const { name, content } = fileOf(figure);
  await mkdir('out/figures', { recursive: true });
  await writeFile(`out/figures/${name}`, content);
  console.log(`${figure['text/plain']}: see out/figures/${name}`);
}

/** Prints the error of a call that is meant to fail. If it does not, the prose beside it is wrong, so that is a failure. */
export async function showError(call: () => unknown): Promise<void> {
  try {
    await call();
  } catch (error) {
    if (!(error instanceof OnnxArrayError)) throw error;
    return console.log(`${error}`);
  }
  throw new Error('This call was meant to fail, and did not.');
}

/** Shows a model's graph. */
export async function showGraph(caption: string, model: Model): Promise<void> {
  await show({ 'text/plain': caption, 'image/svg+xml': await draw(model) });
}

/** One line or set of dots. */
export interface Series {
  name: string;
  x: nx.NDArray;
  y: nx.NDArray;
  type?: 'line' | 'scatter';
}

/** The labels of the axes. */
export interface PlotOptions {
  x: string;
  y: string;
  logY?: boolean;
}

/** Shows a plot of vectors. */
export async function showPlot(caption: string, series: Series[], options: PlotOptions): Promise<void> {
  const axis = { nameLocation: 'middle', scale: true, axisLine: { onZero: false } } as const;
  const powerOfTen = (value: number): string => `1e${Math.round(Math.log10(value))}`;
  const scale = options.logY ? { type: 'log' as const, axisLabel: { formatter: powerOfTen } } : {};
  const chart = init(null, null, { renderer: 'svg', ssr: true, width: 640, height: 340 });
  chart.setOption({
    animation: false,
    // A transparent plot would be unreadable on a dark page.
    backgroundColor: 'white',
    color: ['#0072b2', '#e69f00', '#009e73', '#cc79a7'],
    legend: { show: series.length > 1, top: 8, itemGap: 28 },
    grid: { top: 44, right: 24, bottom: 48, left: 68 },
    xAxis: { ...axis, name: options.x, nameGap: 28 },
    yAxis: { ...axis, ...scale, name: options.y, nameGap: 48 },
    series: series.map(({ name, x, y, type = 'line' }) => ({
      name,
      type,
      showSymbol: false,
      symbolSize: 7,
      data: nx.stack([x.astype('float64'), y.astype('float64')], 1).toArray(),
    })),
  });
  // These attributes serve only interactive charts, and double the size of a scatter plot.
  const svg = chart.renderToSVGString().replace(/ (ecmeta_\w+|class)="[^"]*"|<style[^]*<\/style>/g, '');
  chart.dispose();
  await show({ 'text/plain': caption, 'image/svg+xml': svg });
}

/** Shows a uint8 picture, in grey, RGB or RGBA. */
export async function showPicture(caption: string, picture: nx.ArrayLike): Promise<void> {
  const rgba = nx.image.toRgba(picture);
  const [height, width] = rgba.shape as number[];
  const png = Object.assign(new PNG({ height, width }), { data: Buffer.from(rgba.data as Uint8Array) });
  await show({ 'text/plain': caption, 'image/png': PNG.sync.write(png).toString('base64') });
}

/** Shows a matrix from black (least) through red to white (greatest), with its first row at the bottom. */
export async function showHeatMap(caption: string, matrix: nx.NDArray, zoom = 3): Promise<void> {
  const level = matrix.sub(matrix.min()).div(nx.maximum(nx.ptp(matrix), 1e-30));
  const colors = nx.clip(level.slice('::-1', ':', null).mul(3).sub([0, 1, 2]), 0, 1);
  await showPicture(caption, nx.repeat(nx.repeat(colors.mul(255).astype('uint8'), zoom, 0), zoom, 1));
}
