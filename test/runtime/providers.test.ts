import { readFileSync } from 'node:fs';
import * as node from 'onnxruntime-node';
import * as web from 'onnxruntime-web';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  ArgumentError,
  checkKernels,
  diffModels,
  jit,
  profile,
  ProviderError,
  RunError,
  start,
  verify,
} from '../../src/index.js';
import { CHECKED_VERSION } from '../../src/runtime/version.js';

web.env.wasm.numThreads = 1;
afterEach(() => vi.restoreAllMocks());

const negate = () => start().vin('X', [1]).Neg().rename('Y').vout().toOnnx();
const on = (executionProviders, runtime = node) => ({
  runtime,
  sessionOptions: { executionProviders, intraOpNumThreads: 1 },
});

describe('execution providers', () => {
  it.each([
    [['wbgpu'], node, /"wbgpu" is unknown.*built for: cpu/],
    [['wbgpu', 'cpu'], node, /"wbgpu" is unknown/],
    [['wasm'], node, /"wasm" is not available/],
    [[{ name: 'cuda' }], web, /"cuda" is not available/],
    [['webgpu'], web, /"webgpu" is not available.*onnxruntime-web\/webgpu/],
    [['WebGPU', 'wasm'], web, /"WebGPU" is unknown.*The names are/],
  ])('refuses %j (%#)', async (providers, runtime, message) => {
    const error = await negate()
      .run([[1]], on(providers, runtime))
      .catch((thrown) => thrown);
    expect(error).toBeInstanceOf(ProviderError);
    expect(error).toBeInstanceOf(RunError);
    expect(error.message).toMatch(message);
  });

  it('blames a provider that fails to start, in whatever words', async () => {
    const create = async () => Promise.reject(new Error('driver 535 is too old'));
    const runtime = { ...node, InferenceSession: { create } };
    await expect(negate().run([[1]], on(['cuda', 'cpu'], runtime))).rejects.toThrow(
      /"cuda" is not available.*driver 535/s,
    );
  });

  it('does not blame the provider for the model', async () => {
    const tangent = start().vin('X', 'float64', [1]).Tan().vout().toOnnx();
    await expect(tangent.run([[1]], on(['cpu']))).rejects.toMatchObject({ name: 'RunError' });
  });

  it('is an error in every tool, not a finding', async () => {
    const options = on(['wbgpu']);
    const absolute = start().vin('X', [1]).Abs().rename('Y').vout().toOnnx();
    for (const call of [
      () => checkKernels(negate(), options),
      () => diffModels(negate(), absolute, options),
      () => profile(negate(), [[1]], options),
      () => verify((x) => x.neg(), negate(), options),
      () => jit((x) => x.neg(), options)([1]),
    ])
      await expect(call()).rejects.toThrow(ProviderError);
  });

  it('takes a fallback that the list itself names, with a warning', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
    const model = negate();
    expect((await model.run([[1]], on(['webgpu', 'wasm'], web))).Y.item()).toBe(-1);
    expect(String(warn.mock.calls)).toMatch(/"webgpu".*not available/);
    await model.release();
  });

  it.each(['webgpu', [1], [null]])('refuses the list %j', async (providers) => {
    await expect(negate().run([[1]], on(providers))).rejects.toThrow(ArgumentError);
  });

  it('are named in a profile', async () => {
    const { nodes, operators } = await profile(negate(), [[1]], on(['cpu']));
    expect([...nodes, ...operators].map(({ provider }) => provider)).toEqual(['cpu', 'cpu']);
  });
});

describe('older versions', () => {
  it.each([
    [{ node: '1.27.0' }, 1],
    [{ web: '1.9.0' }, 1],
    [{ node: CHECKED_VERSION }, 0],
    [{ node: '1.100.0' }, 0],
    [undefined, 0],
  ])('warns of %j %i times in two sessions', async (versions, times) => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => undefined);
    for (const model of [negate(), negate()]) {
      await model.run([[1]], on([], { ...node, env: { versions } }));
      await model.release();
    }
    expect(warn.mock.calls.filter(([text]) => /is older.*empty array/.test(text))).toHaveLength(times);
  });

  it('are those before the one that is developed against', () => {
    const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(devDependencies['onnxruntime-node']).toBe(`^${CHECKED_VERSION}`);
  });
});
