/** The text of a file that is about to be run. */
import { createRequire } from 'node:module';
import { sep } from 'node:path';
import { decodeSource } from '../../translate/source/encoding.js';

export const isUserSource = (path: string): boolean =>
  /\.([cm]?[jt]sx?|json)$/.test(path) && !path.split(sep).includes('node_modules');

/** Bytes that are not Unicode are an error, except in comments, where they change nothing. */
export function sourceText(path: string, bytes: Uint8Array): string {
  try {
    return decodeSource(path, bytes);
  } catch (error) {
    const { ts } = createRequire(import.meta.url)('ts-morph') as typeof import('ts-morph');
    const text = new TextDecoder().decode(bytes);
    const parsed = ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
    const code = ts.createPrinter({ removeComments: true }).printFile(parsed);
    if (/\ufffd|\\ufffd/i.test(code) || text.includes('\0')) throw error;
    return text;
  }
}
