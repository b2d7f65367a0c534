/** JSON as people and Python write it. Numbers are kept as text until their dtype is known, so int64 stays exact. */
import jsonc from 'jsonc-parser';
import { describeValue, MAX_RANK } from '../../arguments/index.js';
import { FormatError, LimitError } from '../../ir/index.js';
import type { Cell } from './rows.js';

/** Python writes NaN and Infinity bare. Strings and comments are matched only to be passed over. */
const BARE_WORDS = /"[^"\\\n]*(?:\\.[^"\\\n]*)*"|\/\/.*|(-?Infinity|NaN)/g;

/** NaN is how pandas marks a missing value of any type, so it must not become the text "NaN". */
const respell = (all: string, word?: string): string => (!word ? all : word === 'NaN' ? 'null' : `"${word}"`);

/** One value, which begins at `firstLine` of its file. */
export function parseJson(original: string, firstLine = 1): Cell {
  const text = /NaN|Infinity/.test(original) ? original.replace(BARE_WORDS, respell) : original;
  const top: Cell[] = [];
  const open: (Cell[] | Map<string, Cell>)[] = [top];
  let key = '';
  const add = (value: Cell): void => {
    const parent = open.at(-1)!;
    if (Array.isArray(parent)) parent.push(value);
    else parent.set(key, value);
  };
  const begin = (value: Cell[] | Map<string, Cell>): void => {
    add(value);
    if (open.push(value) > MAX_RANK + 2) throw new LimitError(`JSON may nest at most ${MAX_RANK} deep.`);
  };
  const visitor: jsonc.JSONVisitor = {
    onArrayBegin: () => begin([]),
    onObjectBegin: () => begin(new Map()),
    onArrayEnd: () => void open.pop(),
    onObjectEnd: () => void open.pop(),
    onObjectProperty(name, _offset, _length, line) {
      if ((open.at(-1) as Map<string, Cell>).has(name))
        throw new FormatError(
          `line ${firstLine + line}: the key ${describeValue(name)} comes twice. Remove one.`,
        );
      key = name;
    },
    onLiteralValue: (value: unknown, offset, length) =>
      add(typeof value === 'string' || value === null ? value : text.slice(offset, offset + length)),
    onError(code, offset, _length, line) {
      const fault = jsonc
        .printParseErrorCode(code)
        .replace(/(?<=[a-z])(?=[A-Z])/g, ' ')
        .toLowerCase();
      const [rest] = text.slice(offset, offset + 20).split(/[\r\n]/);
      throw new FormatError(
        `line ${firstLine + line}: this is not valid JSON: ${fault} at ${rest ? describeValue(rest) : 'the end'}.`,
      );
    },
  };
  jsonc.visit(text, visitor, { allowTrailingComma: true });
  return top[0];
}
