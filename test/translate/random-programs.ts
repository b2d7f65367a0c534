/** Seeded random programs over two numbers and an array. Their arithmetic is exact, so any difference is a fault. */
import { seededRandom } from '../../src/evaluate/index.js';

/** The source of `function f(x, y, v)`. Every loop in it ends, and it never throws. */
export function randomProgram(seed: number): string {
  const random = seededRandom(seed);
  const below = (count) => Math.floor(random() * count);
  const any = (...choices) => {
    const choice = choices[below(choices.length)];
    return typeof choice === 'function' ? choice() : choice;
  };
  let names = 0;

  function test(scope, depth) {
    const [n, t] = [() => number(scope, depth - 1), () => test(scope, depth - 1)];
    const comparison = () => `${n()} ${any('<', '<=', '>', '>=', '===', '!==')} ${n()}`;
    if (depth <= 0) return comparison();
    return any(
      comparison,
      comparison,
      n,
      () => `!(${t()})`,
      () => `(${t()}) ${any('&&', '||')} (${t()})`,
      () => callback(scope, depth, any('some', 'every'), test),
      () => `${list(scope, depth - 1)}.includes(${n()})`,
    );
  }

  function callback(scope, depth, method, body) {
    const [item, index] = [`e${names++}`, `k${names++}`];
    const inner = { ...scope, numbers: [...scope.numbers, item, item, index] };
    return `${list(scope, depth - 1)}.${method}((${item}, ${index}) => ${body(inner, depth - 1)})`;
  }

  function list(scope, depth) {
    if (depth <= 0) return any(...scope.lists);
    const [n, l] = [() => number(scope, depth - 1), () => list(scope, depth - 1)];
    return any(
      l,
      () => callback(scope, depth, 'map', number),
      () => callback(scope, depth, 'filter', test),
      () => `${l()}.slice(${n()}${any('', () => `, ${n()}`)})`,
      () => `[...${l()}.slice(0, 3), ${n()}, ...${l()}.slice(-2)]`,
      () => `[${n()}, ${n()}]`,
      () => `${l()}.toReversed()`,
      () => `(${test(scope, depth - 1)} ? ${l()} : ${l()})`,
    );
  }

  /** Stays a small multiple of a half, or NaN. */
  function number(scope, depth) {
    if (depth <= 0) return any(...scope.numbers, ...scope.numbers, below(5), '(-2)', '0.5');
    const [n, l] = [() => number(scope, depth - 1), () => list(scope, depth - 1)];
    return any(
      n,
      () => `(${n()} ${any('+', '-')} ${n()})`,
      () => `((${n()} * ${any('2', '3', '(-1)')}) % ${any(5, 7)})`,
      () => `(${n()} ${any('&', '|', '^')} ${n()})`,
      () => `(${n()} ${any('<<', '>>')} ${below(3)})`,
      () => `(${n()} ${any('&&', '||')} ${n()})`,
      () => `(${test(scope, depth - 1)} ? ${n()} : ${n()})`,
      () => `Math.${any('round', 'floor', 'trunc', 'abs', 'sign')}(${n()})`,
      () => `Math.${any('max', 'min')}(${n()}, ${n()})`,
      () => any(`(${l()}[${n()}] ?? 1)`, `(+${l()}.at(${n()}))`),
      () => any(`${l()}.length`, `${l()}.indexOf(${n()})`, `Math.max(-9, ...${l()})`),
      () => `${l()}.reduce((s, t) => ${any('s + t', 's - t', '(s * 2 + t) % 9')}, ${n()})`,
    );
  }

  function loop(scope, depth) {
    const name = `i${names++}`;
    const body = () => block({ ...scope, numbers: [...scope.numbers, name, name], loops: true }, depth - 1);
    const bound = () => any('v.length', 'v.length - 1', below(4), 20, () => `(${number(scope, 1)}) % 5`);
    return any(
      () =>
        `for (let ${name} = ${below(2)}; ${name} ${any('<', '<=')} ${bound()}; ${name} += ${1 + below(2)}) ${body()}`,
      () => `for (let ${name} = v.length - 1; ${name} >= 0; ${name}--) ${body()}`,
      () => `for (const ${name} of ${list({ ...scope, lists: ['v'] }, 1)}) ${body()}`,
      () => `{ let ${name} = 0; while (${name}++ < 4 && (${test(scope, 0)})) ${body()} }`,
      () => `{ let ${name} = 0; do ${body()} while (++${name} < (${number(scope, 0)}) % 4); }`,
    );
  }

  function statement(scope, depth) {
    const [n, t, variable] = [() => number(scope, below(3)), () => test(scope, below(2)), any('a', 'b')];
    const simple = [
      () => `${variable} = ${n()} % 16;`,
      () => `${variable} ${any('+=', '-=')} ${n()} % 4;`,
      () => `${variable} = Math.${any('max', 'min')}(${variable}, ${n()} % 16);`,
      () => `state.total += ${n()} % 4;`,
      () => `if (out.length < 12) out.push(${n()});`,
      () => `log.push(${n()});`,
      () => `cells[${any(n, ...scope.numbers)}] ${any('=', '+=')} ${n()} % 4;`,
      () => `cells[${scope.numbers.at(-1)}] = ((cells[${scope.numbers.at(-1)} - 1] ?? 1) + ${n()}) % 8;`,
      () =>
        `if (${t()}) return [${n()}, a, ${any('b', 'state.total')}, digest(out), digest(log), digest(cells)];`,
      ...(scope.loops ? [() => `if (${t()}) ${any('break', 'continue')};`] : []),
    ];
    if (depth <= 0) return any(...simple);
    const inner = () => block(scope, depth - 1);
    return any(
      () => any(...simple),
      () => loop(scope, depth),
      () => loop(scope, depth),
      () => `if (${t()}) ${inner()}${any('', () => ` else ${inner()}`)}`,
      () =>
        `switch (${n()}) { case 0: ${inner()} case 1: ${inner()} break; default: ${inner()} case 2: a++; }`,
    );
  }

  const block = (scope, depth) =>
    `{\n${Array.from({ length: 1 + below(2) }, () => statement(scope, depth)).join('\n')}\n}`;

  const scope = {
    numbers: ['x', 'y', ...any([], ['a'], ['a', 'b', 'state.total'])],
    lists: ['v', 'v', ...any([], ['out'])],
    loops: false,
  };
  return `function f(x, y, v) {
const digest = (list) => [...list].reduce((s, t, i) => s + (t || 0) * (i + 1), v.length * 0 + list.length);
let a = ${any(0, 'x')}, b = 1;
const state = { total: 0 }, out = [], log = [], cells = new Float64Array(4);
${block(scope, 2)}
return [0, a, b + state.total, digest(out), digest(log), digest(cells)];
}`;
}
