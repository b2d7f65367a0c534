/** The entries that are built for both Node and browsers. package.json's `exports` names each. */
export const ENTRIES = {
  index: 'src/index.ts',
  translate: 'src/translate/index.ts',
  full: 'src/full.ts',
  web: 'src/web.ts',
};

/** The entries for Node. The command shares the library's chunks, so that it and a user's module see one copy. */
export const NODE_ENTRIES = { ...ENTRIES, cli: 'src/cli/main.ts', 'cli-hooks': 'src/cli/compile/hooks.ts' };
