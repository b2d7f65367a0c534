import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

/** What each folder of src/ may import. docs/architecture.md explains the layers. */
const CORE = ['ir', 'ops', 'arguments', 'evaluate', 'analysis', 'trace', 'rewrite'];
const MAY_IMPORT = {
  ir: [],
  codec: ['ir'],
  ops: ['ir'],
  arguments: ['ir', 'ops'],
  evaluate: ['ir', 'ops'],
  analysis: ['ir', 'ops'],
  trace: ['ir', 'ops', 'arguments', 'evaluate'],
  rewrite: CORE,
  optimize: CORE,
  emit: [...CORE, 'optimize'],
  runtime: ['ir', 'codec', 'arguments'],
  api: [...CORE, 'codec', 'optimize', 'emit', 'runtime'],
  // Of index.ts only the types: its values would close a cycle.
  kits: ['api/nx/index.ts', 'api/op/index.ts', 'arguments', 'ir/errors.ts', 'index.ts'],
  nx: ['ir', 'api', 'kits'],
  light: ['ir', 'ops', 'arguments', 'trace', 'api/model.ts'],
  translate: [
    'api',
    'nx',
    'arguments',
    'analysis',
    'ir/errors.ts',
    'ir/limits.ts',
    'runtime/platform.ts',
    'trace/composite.ts',
  ],
  tools: [...CORE, 'codec', 'optimize', 'emit', 'runtime', 'api', 'light'],
};

const zones = Object.entries(MAY_IMPORT).map(([folder, allowed]) => ({
  target: `./src/${folder}`,
  from: './src',
  except: [...new Set([folder, ...allowed])].map((path) => `./${path}`),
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
  { files: ['src/kits/internals.ts'], rules: { 'import-x/no-restricted-paths': 'off' } },
);
