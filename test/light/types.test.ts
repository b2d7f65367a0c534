import { execFileSync } from 'node:child_process';
import ts from 'typescript';
import { expect, it } from 'vitest';

it('the types of op, the builder and custom operators accept right calls and refuse wrong ones', () => {
  const { config } = ts.readConfigFile('tsconfig.json', ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, process.cwd());
  const files = [
    'test/light/types/usage.ts',
    'examples/converter.ts',
    'examples/converter/convert.ts',
    'examples/converter/trees.ts',
  ];
  const program = ts.createProgram(files, { ...options, rootDir: '.', noEmit: true });
  const faults = files.flatMap((file) => {
    const source = program.getSourceFile(file);
    return [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)].map(
      ({ start, messageText }) =>
        `${file}:${source.getLineAndCharacterOfPosition(start).line + 1}: ${ts.flattenDiagnosticMessageText(messageText, '\n').slice(0, 500)}`,
    );
  });
  expect(faults).toEqual([]);
});

it('the generated types match the operator table', () => {
  const check = ['--import', 'tsx', 'scripts/generate-op-types.ts', '--check'];
  expect(() => execFileSync(process.execPath, check)).not.toThrow();
});
