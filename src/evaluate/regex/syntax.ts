/** Reads a pattern in RE2's syntax, which ONNX uses. Each single character becomes a JS regular expression. */
import { ArgumentError } from '../../ir/index.js';

/** A parsed pattern. A `test` is sticky, and matches one character or, if it does not consume, a position. */
export type Pattern =
  | { readonly kind: 'test'; readonly test: RegExp; readonly consumes: boolean }
  | { readonly kind: 'sequence' | 'choice'; readonly parts: readonly Pattern[] }
  | { readonly kind: 'repeat'; readonly part: Pattern; readonly min: number; readonly max: number };

/** RE2's limit on a count of repeats. It also bounds nesting here. */
const MAX_COUNT = 1000;

const POSIX: Readonly<Record<string, string>> = {
  alnum: '0-9A-Za-z',
  alpha: 'A-Za-z',
  ascii: '\\0-\\x7f',
  blank: '\\t ',
  cntrl: '\\0-\\x1f\\x7f',
  digit: '0-9',
  graph: '!-~',
  lower: 'a-z',
  print: ' -~',
  punct: '!-/:-@[-`{-~',
  space: '\\t-\\r ',
  upper: 'A-Z',
  word: '\\w',
  xdigit: '0-9A-Fa-f',
};

const PERL: Readonly<Record<string, string>> = { d: '0-9', s: '\\t\\n\\f\\r ', w: '\\w' };
const CONTROLS: Readonly<Record<string, number>> = { a: 7, t: 9, n: 10, v: 11, f: 12, r: 13 };

const escaped = (code: number): string => `\\u{${code.toString(16)}}`;
const set = (members: string, negated: unknown): string => `[${negated ? '^' : ''}${members}]`;

class Parser {
  #at = 0;
  #depth = 0;
  /** The flags in force, of `i`, `m`, `s` and `U`. */
  #flags = '';

  constructor(readonly source: string) {}

  parse(): Pattern {
    const pattern = this.#choice();
    if (this.#at < this.source.length) this.#fail('a ")" has no "("');
    return pattern;
  }

  #fail(reason: string): never {
    throw new ArgumentError(`the pattern is not valid in RE2's syntax: ${reason}, at character ${this.#at}.`);
  }

  /** Moves past a sticky token, if it comes next. */
  #take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#at;
    const match = token.exec(this.source);
    if (match) this.#at = token.lastIndex;
    return match;
  }

  #test(source: string, consumes = true): Pattern {
    try {
      const test = new RegExp(source, consumes && this.#flags.includes('i') ? 'iuy' : 'uy');
      return { kind: 'test', test, consumes };
    } catch {
      this.#fail('a range is backwards, or a character or class does not exist');
    }
  }

  #choice(): Pattern {
    const parts = [this.#sequence()];
    while (this.#take(/\|/y)) parts.push(this.#sequence());
    return { kind: 'choice', parts };
  }

  #sequence(): Pattern {
    const parts: Pattern[] = [];
    for (let repeated = false; !this.#take(/(?=[|)]|$)/y);) {
      const repeat = this.#take(/(?:([*+?])|\{(0|[1-9]\d*)(,(0|[1-9]\d*)?)?\})\??/y);
      if (repeat) {
        const [, sign, low, comma, high] = repeat;
        const min = Number(low ?? sign === '+');
        const max = sign === '?' ? 1 : sign || comma ? Number(high ?? Infinity) : min;
        if (repeated || parts.length === 0) this.#fail('there is nothing to repeat');
        if (min > max || Number(high ?? min) > MAX_COUNT)
          this.#fail(`counts must rise, to at most ${MAX_COUNT}`);
        parts.push({ kind: 'repeat', part: parts.pop()!, min, max });
      } else {
        for (const part of this.#atoms()) parts.push(part);
      }
      repeated = repeat !== null;
    }
    return { kind: 'sequence', parts };
  }

  /** One item as a rule; none for a change of flags, and several for quoted text. */
  #atoms(): Pattern[] {
    const quoted = this.#take(/\\Q([^]*?)(?:\\E|$)/y);
    if (quoted) return Array.from(quoted[1], (character) => this.#test(escaped(character.codePointAt(0)!)));
    if (this.#take(/\(/y)) return this.#group();
    const anchor = this.#take(/[$^]|\\[AzbB]/y)?.[0];
    if (anchor) {
      const lines: Record<string, string> = this.#flags.includes('m')
        ? { '^': '(?<![^\\n])', $: '(?![^\\n])' }
        : {};
      return [this.#test({ '\\A': '^', '\\z': '$', ...lines }[anchor] ?? anchor, false)];
    }
    if (this.#take(/\./y)) return [this.#test(this.#flags.includes('s') ? '[^]' : '[^\\n]')];
    if (this.#take(/\[/y)) return [this.#test(this.#brackets())];
    return [this.#test(this.#namedClass() ?? escaped(this.#character()))];
  }

  #group(): Pattern[] {
    const outer = this.#flags;
    const flags = this.#take(/\?([imsU]*)(?:-([imsU]+))?([:)])/y);
    if (flags) {
      this.#flags = [...new Set(outer + flags[1])].filter((flag) => !flags[2]?.includes(flag)).join('');
      if (flags[3] === ')') return [];
    } else if (!this.#take(/\?P?<\w+>|(?!\?)/y)) {
      this.#fail('it has no look-ahead, look-behind or other such group');
    }
    if (++this.#depth > MAX_COUNT / 4) this.#fail('groups nest too deeply');
    const pattern = this.#choice();
    if (!this.#take(/\)/y)) this.#fail('a "(" is not closed');
    this.#depth--;
    this.#flags = outer;
    return [pattern];
  }

  /** JS classes cannot hold negated classes, so the members are alternatives. */
  #brackets(): string {
    const negated = this.#take(/\^/y);
    const members: string[] = [];
    do {
      const posix = this.#take(/\[:(\^?)([a-z]*):\]/y);
      if (posix && !Object.hasOwn(POSIX, posix[2])) this.#fail(`there is no class "${posix[2]}"`);
      const named = posix ? set(POSIX[posix[2]], posix[1]) : this.#namedClass();
      const first = named ? '' : escaped(this.#character());
      members.push(named ?? (this.#take(/-(?!\])/y) ? `[${first}-${escaped(this.#character())}]` : first));
    } while (!this.#take(/\]/y));
    return negated ? `(?!${members.join('|')})[^]` : members.join('|');
  }

  #namedClass(): string | undefined {
    const perl = this.#take(/\\(?:([dsw])|([DSW]))/y);
    if (perl) return set(PERL[perl[0][1].toLowerCase()], perl[2]);
    const unicode = this.#take(/\\([pP])(?:\{(\^?)(\w+)\}|(\w))/y);
    if (!unicode) return undefined;
    const name = unicode[3] ?? unicode[4];
    const property = /^(?:[A-Z][a-z]?|Any)$/.test(name) && name !== 'Yi' ? name : `Script=${name}`;
    return set(`\\p{${property}}`, (unicode[1] === 'P') !== (unicode[2] === '^'));
  }

  #character(): number {
    const match = this.#take(
      /\\(?:x\{([\da-fA-F]+)\}|x([\da-fA-F]{2})|(0[0-7]{0,2}|[1-7][0-7]{1,2})|([atnvfr])|([ -/:-@[-`{-~]))|([^\\])/uy,
    );
    if (!match) this.#fail('it ends early, or has a back-reference or an unknown escape');
    const [, long, short, octal, control, symbol, plain] = match;
    if (long ?? short) return parseInt(long ?? short, 16);
    if (octal) return parseInt(octal, 8);
    return control ? CONTROLS[control] : (symbol ?? plain).codePointAt(0)!;
  }
}

/** Parses a pattern, or throws an ArgumentError that says where it breaks RE2's syntax. */
export function parsePattern(source: string): Pattern {
  return new Parser(source).parse();
}
