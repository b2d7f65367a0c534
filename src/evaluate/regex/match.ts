/** Matches by following every alternative at once. Time is linear in the text, as in RE2; JS's own backtracks. */
import { LimitError } from '../../ir/index.js';
import { parsePattern, type Pattern } from './syntax.js';

/** The most parts that a pattern may have once its counted repeats are written out. */
const MAX_PARTS = 200_000;

interface State {
  readonly next: State[];
  readonly test?: RegExp;
  readonly consumes?: boolean;
  /** The last step that reached it. */
  step?: number;
}

function compile(root: Pattern, accept: State): State {
  let parts = 0;
  const link = (pattern: Pattern, next: State): State => {
    if (++parts > MAX_PARTS) throw new LimitError('the pattern is too large. Use fewer counted repeats.');
    if (pattern.kind === 'test') return { next: [next], test: pattern.test, consumes: pattern.consumes };
    if (pattern.kind !== 'repeat') {
      if (pattern.kind === 'choice') return { next: pattern.parts.map((part) => link(part, next)) };
      return pattern.parts.reduceRight((rest: State, part) => link(part, rest), next);
    }
    const { part, min, max } = pattern;
    let first: State = { next: [next] };
    let required = min;
    if (max === Infinity) {
      const body = link(part, first);
      first.next.push(body);
      // The loop's body serves as the last required copy.
      if (required-- > 0) first = body;
    } else {
      for (let i = min; i < max; i++) first = { next: [next, link(part, first)] };
    }
    for (let i = 0; i < required; i++) first = link(part, first);
    return first;
  };
  return link(root, accept);
}

/** Prepares a test of whether a whole string matches a pattern in RE2's syntax. */
export function fullMatcher(source: string): (text: string) => boolean {
  const accept: State = { next: [] };
  const start = compile(parsePattern(source), accept);
  let step = 0;
  return (text) => {
    for (let at = 0, pending = [start]; pending.length > 0; at += text.codePointAt(at)! > 0xffff ? 2 : 1) {
      const advanced: State[] = [];
      step++;
      for (let state = pending.pop(); state; state = pending.pop()) {
        if (state.step === step) continue;
        state.step = step;
        if (state.test) state.test.lastIndex = at;
        if (state.test && !state.test.test(text)) continue;
        for (const next of state.next) (state.consumes ? advanced : pending).push(next);
      }
      if (at === text.length) return accept.step === step;
      pending = advanced;
    }
    return false;
  };
}
