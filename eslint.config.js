import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** What each folder of src/ may import. docs/architecture.md explains the layers. */
const MAY_IMPORT = {
  ir: [],
  ops: ['ir'],
  evaluate: ['ir', 'ops'],
  trace: ['ir', 'ops', 'evaluate'],
  optimize: ['ir', 'ops', 'evaluate', 'trace'],
  emit: ['ir', 'ops', 'evaluate', 'trace'],
  runtime: ['ir'],
  api: ['ir', 'ops', 'evaluate', 'trace', 'optimize', 'emit', 'runtime'],
  light: ['ir', 'ops', 'trace', 'api/model.ts'],
  translate: ['api', 'ir/errors.ts'],
  tools: ['ir', 'ops', 'evaluate', 'trace', 'optimize', 'emit', 'runtime', 'api', 'light'],
};

const zones = Object.entries(MAY_IMPORT).map(([folder, allowed]) => ({
  target: `./src/${folder}`,
  from: './src',
  except: [folder, ...allowed].map((path) => `./${path}`),
  message: `src/${folder} may import only: ${allowed.join(', ') || 'itself'}.`,
}));

export default defineConfig(
  { ignores: ['**/dist', 'out', 'coverage'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    rules: {
      eqeqeq: 'error',
      'no-undef': 'off',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': ['error', { zones }],
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-namespace': ['error', { allowDeclarations: true }],
    },
  },
);
