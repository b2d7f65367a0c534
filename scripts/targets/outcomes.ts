/** Holds a consumer's outcomes to its demand. */
import type { Consumer, Outcome, Verdict } from './consumers/index.js';
import { SHAPES, type Shapes } from './suite.js';

/** The least share of models that must have no node on the CPU. */
const ON_GPU = 0.85;

export interface Tally {
  tried: number;
  right: number;
  /** Right, with no node on the CPU. */
  onGpu: number;
}

export function tally(outcomes: readonly Outcome[], shapes: Shapes, side: 'ours' | 'reference'): Tally {
  const verdicts = outcomes.filter(({ item }) => item.shapes === shapes).map((outcome) => outcome[side]);
  const right = verdicts.filter(({ fault }) => !fault);
  return {
    tried: verdicts.length,
    right: right.length,
    onGpu: right.filter(({ onCpu }) => onCpu?.length === 0).length,
  };
}

const describe = ({ fault, onCpu }: Verdict): string =>
  fault ?? (onCpu?.length ? `on the CPU: ${onCpu.join(', ')}` : 'right');

/** Prints the totals and what fell to the CPU, or with `everything` each outcome. Gives what fails. */
export function reportOutcomes(
  { demand }: Consumer,
  outcomes: readonly Outcome[],
  everything = false,
): string[] {
  const failures: string[] = [];
  for (const { item, ours, reference } of outcomes) {
    const line = `${item.title}: ${describe(ours)} [reference: ${describe(reference)}]`;
    if (ours.fault && !(demand === 'parity' && reference.fault)) failures.push(line);
    else if (everything || ours.onCpu?.length) console.log(line);
  }
  for (const shapes of SHAPES) {
    const [ours, reference] = [tally(outcomes, shapes, 'ours'), tally(outcomes, shapes, 'reference')];
    console.log(`${shapes}: ${ours.right} of ${ours.tried} are right [reference: ${reference.right}]`);
    if (demand !== 'gpu') continue;
    const summary = `${shapes}: ${ours.onGpu} of ${ours.tried} have no node on the CPU [reference: ${reference.onGpu}]`;
    console.log(summary);
    if (ours.onGpu < ON_GPU * ours.tried) failures.push(`${summary}; ${100 * ON_GPU}% must`);
  }
  return failures;
}
