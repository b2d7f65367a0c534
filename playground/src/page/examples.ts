/** The examples, and the user's drafts of them, which the browser keeps between visits. */

export interface Example {
  /** The file's name without its number. */
  readonly id: string;
  /** The comment on the file's first line. */
  readonly title: string;
  readonly code: string;
}

const files = import.meta.glob<string>('../../examples/*.ts', {
  query: '?raw',
  import: 'default',
  eager: true,
});

export const EXAMPLES: readonly Example[] = Object.entries(files).map(([path, text]) => {
  const [, title, code] = /^\/\/ (.*)\r?\n([^]*)/.exec(text)!;
  return { id: /\d+-(.*)\.ts$/.exec(path)![1], title, code };
});

const drafts = new Map<string, string>();
const keyOf = ({ id }: Example): string => `onnx-array-playground/${id}`;

/** The example as the user last left it. */
export function draftOf(example: Example): string {
  try {
    return drafts.get(example.id) ?? localStorage.getItem(keyOf(example)) ?? example.code;
  } catch {
    return example.code;
  }
}

export function saveDraft(example: Example, code: string): void {
  drafts.set(example.id, code);
  try {
    if (code === example.code) localStorage.removeItem(keyOf(example));
    else localStorage.setItem(keyOf(example), code);
  } catch {
    // Storage is full or turned off. The draft lasts as long as the page.
  }
}
