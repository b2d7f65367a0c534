/** Some builds of onnxruntime-web have no float64, so the kits may use it only where an input has such digits. */
import { expect, it } from 'vitest';
import { kitCalls } from '../../scripts/bytes/kit-calls.js';
import { ArgumentError, DTypeError, DynamicShapeError, ShapeError, TraceError } from '../../src/index.js';
import { graphsUnder } from '../../src/ir/index.js';

const REFUSALS = [ArgumentError, DTypeError, DynamicShapeError, ShapeError, TraceError];

/** The labels of the calls whose models hold a node that is `unwanted`. */
function offenders(target, kit, wanted, unwanted) {
  const found = [];
  let compiled = 0;
  for (const [label, compile] of kitCalls(target)) {
    if (!label.includes(`/${kit}.`) || !wanted.test(label)) continue;
    try {
      const nodes = graphsUnder(compile().ir.graph).flatMap((graph) => [...graph]);
      compiled++;
      if (nodes.some((node) => unwanted(node, label))) found.push(label);
    } catch (error) {
      if (!REFUSALS.some((kind) => error instanceof kind)) throw new Error(label, { cause: error });
    }
  }
  expect(compiled).toBeGreaterThan(20);
  return found;
}

const holdsFloat64 = (node) => [...node.inputs, ...node.outputs].some((value) => value?.dtype === 'float64');
const KITS = ['image', 'audio', 'nn', 'tabular'];

it.each(KITS)('keeps float64 out of the %s kit', { timeout: 120_000 }, (kit) => {
  expect(
    offenders(undefined, kit, /\/(float32|float16|uint8)\/(static|unknown)\/safe/, holdsFloat64),
  ).toEqual([]);
});

it.each(KITS)('keeps float64, branches and loops out of the portable %s kit', { timeout: 120_000 }, (kit) => {
  const unwanted = (node, label) =>
    holdsFloat64(node) ||
    ['If', 'Loop', 'Scan'].includes(node.opType) ||
    (node.is('IsNaN') && !label.includes('Imputer'));
  expect(offenders('portable', kit, /\/(float32|uint8)\/(static|named)\/safe/, unwanted)).toEqual([]);
});
