/** The times on one thread as an SVG bar chart. Each workload has its own scale. */
import { formatTime } from '../measure.js';
import type { Results } from './speed.js';

const [PANEL, LABEL, BAR, ROW, TITLE, COLUMNS] = [400, 100, 220, 16, 34, 2];
const OURS: Readonly<Record<string, string>> = { fast: '#0b62b8', safe: '#62a5e4' };

/** A bar this many times longer than the median is cut, so that one slow contender does not flatten the rest. */
const CUT = 3;

function panel(name: string, times: readonly [string, number][], x: number, y: number): string {
  const sorted = times.toSorted((a, b) => a[1] - b[1]);
  const longest = Math.min(sorted[sorted.length - 1][1], CUT * sorted[sorted.length >> 1][1]);
  const bars = sorted.map(([contender, ms], i) => {
    const [top, width] = [TITLE + i * ROW, Math.max(1, Math.round((BAR * Math.min(ms, longest)) / longest))];
    return [
      `<text x="${LABEL - 6}" y="${top + 10}" text-anchor="end">${contender}</text>`,
      `<rect x="${LABEL}" y="${top}" width="${width}" height="${ROW - 4}" fill="${OURS[contender] ?? '#a9b0b8'}"/>`,
      `<text x="${LABEL + width + 5}" y="${top + 10}">${ms > longest ? '» ' : ''}${formatTime(ms)}</text>`,
    ].join('');
  });
  const title = `<text x="${LABEL}" y="${TITLE - 8}" font-size="13" font-weight="bold">${name}</text>`;
  return `<g transform="translate(${x} ${y})">${title}\n${bars.join('\n')}</g>`;
}

/** The chart's text. */
export function drawChart(results: Results): string {
  const shown = Array.from(results, ([name, times]) => [name, Object.entries(times)] as const);
  const height = TITLE + ROW * Math.max(...shown.map(([, times]) => times.length));
  const panels = shown.map(([name, times], i) =>
    panel(name, times, (i % COLUMNS) * PANEL, Math.floor(i / COLUMNS) * height),
  );
  const [width, total] = [COLUMNS * PANEL, Math.ceil(shown.length / COLUMNS) * height + 12];
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${total}" width="${width}" font-family="sans-serif" font-size="11" fill="#1f2328">`,
    '<title>Time for each workload on one thread. Shorter is faster.</title>',
    `<rect width="${width}" height="${total}" fill="#fff"/>`,
    ...panels,
    '</svg>\n',
  ].join('\n');
}
