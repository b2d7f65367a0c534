/** From the editor's TypeScript to JavaScript with the same lines, and the imports in it. */
import { parse } from 'acorn';
import { transform } from 'sucrase';

/** A fault that is found before the code runs, and so has no stack to tell its line. */
export class SourceError extends Error {
  override name = 'SyntaxError';

  constructor(
    message: string,
    readonly line: number | undefined,
  ) {
    super(message);
  }
}

/** An import or re-export. `start` and `end` are the offsets of its quoted specifier. */
export interface Import {
  readonly specifier: string;
  readonly names: readonly string[];
  readonly start: number;
  readonly end: number;
  readonly line: number;
}

export interface Program {
  readonly code: string;
  readonly imports: readonly Import[];
}

/** Acorn finds the imports, and the faults that Sucrase lets pass, such as a name declared twice. */
export function parseProgram(typescript: string): Program {
  try {
    const { code } = transform(typescript, { transforms: ['typescript'], disableESTransforms: true });
    const { body } = parse(code, { ecmaVersion: 'latest', sourceType: 'module', locations: true });
    const imports = body.flatMap((node): Import[] => {
      if (!('source' in node) || !node.source) return [];
      const { value, start, end, loc } = node.source;
      const names = (node.type === 'ImportDeclaration' ? node.specifiers : []).flatMap((part) => {
        if (part.type === 'ImportDefaultSpecifier') return ['default'];
        return part.type === 'ImportSpecifier' && 'name' in part.imported ? [part.imported.name] : [];
      });
      return [{ specifier: String(value), names, start, end, line: loc!.start.line }];
    });
    return { code, imports };
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    throw new SourceError(message.replace(/ \(\d+:\d+\)$/, ''), loc?.line);
  }
}
