/** The entries that are built for both Node and browsers. package.json's `exports` names each. */
export const ENTRIES = {
  index: 'src/index.ts',
  translate: 'src/translate/index.ts',
  full: 'src/full.ts',
  web: 'src/web.ts',
};
