/** The code editor. Its colours are variables of style.css, so it follows light and dark. */
import { javascript, javascriptLanguage, scopeCompletionSource } from '@codemirror/lang-javascript';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { lintGutter, setDiagnostics, type Diagnostic } from '@codemirror/lint';
import { EditorState, Prec, type Extension, type Line } from '@codemirror/state';
import { keymap } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { basicSetup, EditorView } from 'codemirror';
import { nx } from 'onnx-array';

const COLOURS = HighlightStyle.define([
  { tag: tags.keyword, color: 'var(--keyword)' },
  { tag: [tags.string, tags.regexp], color: 'var(--string)' },
  { tag: [tags.number, tags.bool, tags.null], color: 'var(--number)' },
  { tag: [tags.function(tags.variableName), tags.function(tags.propertyName)], color: 'var(--call)' },
  { tag: tags.typeName, color: 'var(--type)' },
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
]);

export class Editor {
  readonly #view: EditorView;
  readonly #extensions: Extension;

  /** `onEdit` hears of the user's changes, and not of `open`. */
  constructor(parent: HTMLElement, onEdit: () => void) {
    this.#extensions = [
      // The page runs the model on this key, on which the editor would add a line.
      Prec.highest(keymap.of([{ key: 'Mod-Enter', run: () => true }])),
      basicSetup,
      javascript({ typescript: true }),
      javascriptLanguage.data.of({ autocomplete: scopeCompletionSource({ nx }) }),
      syntaxHighlighting(COLOURS),
      lintGutter(),
      EditorView.contentAttributes.of({ 'aria-label': 'Code' }),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onEdit()),
    ];
    this.#view = new EditorView({ parent });
  }

  get code(): string {
    return this.#view.state.doc.toString();
  }

  /** Shows other code, with a history of its own. */
  open(code: string): void {
    this.#view.setState(EditorState.create({ doc: code, extensions: this.#extensions }));
  }

  /** Replaces the code as an edit, which can be undone. */
  replace(code: string): void {
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert: code } });
    this.#view.focus();
  }

  /** Underlines the lines that have errors, and no others. */
  mark(errors: readonly { line: number; text: string }[]): void {
    const diagnostics = errors.map(({ line, text: message }): Diagnostic => {
      const { to, text } = this.#line(line);
      return { from: to - text.trimStart().length, to, severity: 'error', message };
    });
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }

  goTo(line: number): void {
    this.#view.dispatch({ selection: { anchor: this.#line(line).from }, scrollIntoView: true });
    this.#view.focus();
  }

  #line(number: number): Line {
    const { doc } = this.#view.state;
    return doc.line(Math.min(number, doc.lines));
  }
}
