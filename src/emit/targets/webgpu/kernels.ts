/** What stays on the WebGPU provider. */
import { ELEMENTS, type ElementType, type OpName } from '../../../ir/index.js';
import { CASTS, KERNELS } from './kernels.generated.js';

function lists(row: readonly number[] = [], dtype: ElementType, opset: number): boolean {
  const at = row.findLastIndex((since, i) => i % 2 === 0 && since <= opset);
  return at >= 0 && (row[at + 1] & (1 << ELEMENTS[dtype].code)) !== 0;
}

/** Whether the provider has a kernel for an operator, other than Cast, on data of a type. */
export const runsOnGpu = (name: OpName, dtype: ElementType, opset: number): boolean =>
  lists(KERNELS[name], dtype, opset);

export const castsOnGpu = (from: ElementType, to: ElementType, opset: number): boolean =>
  lists(CASTS[to], from, opset);
