/** The targets by name, and the note by which a file says which one it was made for. */
import { oneOf } from '../../arguments/index.js';
import type { IrModel } from '../../ir/index.js';
import { ONNXRUNTIME } from './onnxruntime/index.js';
import { PORTABLE } from './portable/index.js';
import type { Target, TargetName } from './target.js';
import { WEBGPU } from './webgpu/index.js';

export const DEFAULT_TARGET = ONNXRUNTIME;

export const TARGETS: Readonly<Record<TargetName, Target>> = {
  onnxruntime: ONNXRUNTIME,
  portable: PORTABLE,
  webgpu: WEBGPU,
};

/** The metadata key of a model that was made for another target than the default. */
export const TARGET_KEY = 'onnx-array.target';

/** The target that a user named, or else `fallback`. */
export function readTarget(name: unknown, fallback = DEFAULT_TARGET): Target {
  return name === undefined ? fallback : TARGETS[oneOf('target', name, Object.keys(TARGETS) as TargetName[])];
}

/** The target that a model was made for, so that later tools keep to it. */
export function targetOf({ extras }: IrModel): Target {
  const name = extras?.metadata?.find(([key]) => key === TARGET_KEY)?.[1];
  return Object.values(TARGETS).find((target) => target.name === name) ?? DEFAULT_TARGET;
}

export function noteTarget(model: IrModel, target: Target): void {
  if (targetOf(model) === target) return;
  const others = model.extras?.metadata?.filter(([key]) => key !== TARGET_KEY) ?? [];
  const metadata = target === DEFAULT_TARGET ? others : [...others, [TARGET_KEY, target.name] as const];
  model.extras = { ...model.extras, metadata };
}
