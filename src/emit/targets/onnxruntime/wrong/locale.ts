import { restate } from '../../../opsets/build.js';
import type { Rule } from '../../../rule.js';
import { anyType, guard } from '../row.js';

/** The row for changing the case of strings. */
export const LOCALE_ROW: Rule = guard('Its default locale, en_US.UTF-8, is often not installed.', anyType, {
  StringNormalizer: (inputs, b, node) =>
    node.attributes.has('locale') ? undefined : restate(b, node, inputs, { locale: 'C.UTF-8' }),
});
