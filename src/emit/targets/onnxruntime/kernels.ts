/** Reads the probed table of kernels. */
import { ELEMENTS, type ElementType } from '../../../ir/index.js';
import type { Target } from '../../rule.js';
import { KERNELS } from './kernels.generated.js';

/** Whether both runtimes load an operator on a type. Undefined where the table or the opset lacks the operator. */
export function loads(opType: string, dtype: ElementType, { opset }: Target): boolean | undefined {
  const row = KERNELS[opType] ?? [];
  for (let i = row.length - 2; i >= 0; i -= 2) {
    if (row[i] <= opset) return (row[i + 1] & (1 << ELEMENTS[dtype].code)) !== 0;
  }
  return undefined;
}

/** The input whose type picks the kernel. */
export function dataIndex(opType: string): number {
  return opType === 'Where' ? 1 : opType === 'OneHot' ? 2 : 0;
}
