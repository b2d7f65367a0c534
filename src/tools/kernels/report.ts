/** What `checkKernels` finds, as data and as text. */
import { formatPlace, type NodePlace } from '../../api/verify/inlined-model.js';
import type { TargetName } from '../../emit/index.js';
import { printable, type Node, type Value } from '../../ir/index.js';
import { typeKey } from '../../ops/index.js';
import { operatorOf } from '../inspect.js';
import { counted } from '../table.js';

/** What a model can be checked for: the targets of `toOnnx`, and five that are known only from published tables. */
export type KernelTarget = TargetName | 'tensorrt' | 'coreml' | 'webnn' | 'qnn' | 'nnapi';

/** A node that the target cannot run. */
export interface MissingKernel extends NodePlace {
  /** The operator and the types of its inputs, such as `Tan(float64)`. */
  readonly signature: string;
  /** What onnxruntime says of the node alone, or what it breaks in the target's table. */
  readonly reason: string;
  /** What to do about it. */
  readonly remedy: string;
}

/** What `checkKernels` finds. */
export interface KernelReport {
  /** Whether no kernel is missing and the model was not refused. */
  readonly ok: boolean;
  /** Why the target refuses the whole model. Null if it does not, or it is too large or lacks the weights to be tried whole. */
  readonly refusal: string | null;
  readonly missing: readonly MissingKernel[];
  /** The nodes that could not be judged, such as those that read what an unknown operator gives. */
  readonly undecided: readonly NodePlace[];
  /** The table that the model was judged from. Absent for `'onnxruntime'`, which is itself asked. */
  readonly table?: {
    readonly target: KernelTarget;
    /** Where the table comes from. */
    readonly source: string;
    /** What becomes of a node that is listed as missing. */
    readonly consequence: string;
  };
}

/** A report lists this many nodes for each signature. */
const MAX_LISTED = 5;

export const typesOf = (values: readonly (Value | undefined)[]): string =>
  values.map((value) => (value ? (typeKey(value.type) ?? '?') : '_')).join(', ');

export const signatureOf = (node: Node): string => `${operatorOf(node)}(${typesOf(node.inputs)})`;

/** A report on kernels as text that is safe to print in a terminal. */
export function formatKernelReport({ ok, refusal, missing, undecided, table }: KernelReport): string {
  const target = table ? `The target ${table.target}` : 'onnxruntime';
  const groups = new Map<string, MissingKernel[]>();
  for (const kernel of missing) {
    const key = JSON.stringify([kernel.signature, table && kernel.reason, kernel.remedy]);
    if (!groups.has(key)) groups.set(key, []);
    groups.get(key)!.push(kernel);
  }
  const lines = Array.from(groups.values()).flatMap((nodes) => {
    const [{ signature, reason, remedy }] = nodes;
    const lack = `${table ? 'does not take' : 'has no kernel for'} ${printable(signature)}`;
    return [
      `${target} ${lack}, in ${counted(nodes.length, 'node')}:`,
      ...nodes.slice(0, MAX_LISTED).map((node) => `  ${formatPlace(node)}`),
      ...(nodes.length > MAX_LISTED ? [`  and ${nodes.length - MAX_LISTED} more`] : []),
      ...(table ? [`  Why: ${printable(reason)}`] : []),
      `  Remedy: ${printable(remedy)}`,
    ];
  });
  if (ok) {
    const all = `${target} ${table ? 'takes' : 'has a kernel for'} every node.`;
    lines.push(undecided.length > 0 ? 'No kernel is known to be missing.' : all);
  }
  // onnxruntime's refusal only repeats the first missing kernel.
  if (refusal && (table || missing.length === 0))
    lines.push(`${target} refuses the model: ${printable(refusal)}`);
  if (undecided.length > 0)
    lines.push(
      `${counted(undecided.length, 'node')} could not be judged, first ${formatPlace(undecided[0])}.`,
    );
  if (table && missing.length > 0) lines.push(table.consequence);
  if (table) lines.push(`The model was not run. It was judged from ${table.source}.`);
  return lines.join('\n');
}
