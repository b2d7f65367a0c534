import * as ort from 'onnxruntime-node';
import { describe, expect, it } from 'vitest';
import { ArgumentError, jit, nx } from '../../src/index.js';
import { expectClose, ONE_THREAD } from '../support/check.js';

/** The real runtime, watched. */
function watched() {
  const seen = { opened: 0, released: 0, peak: 0, feeds: [] };
  const create = async (bytes, options) => {
    const session = await ort.InferenceSession.create(bytes, options);
    seen.peak = Math.max(seen.peak, ++seen.opened - seen.released);
    return {
      run: (feeds) => (seen.feeds.push(feeds), session.run(feeds)),
      release: () => (seen.released++, session.release()),
    };
  };
  return { seen, options: { ...ONE_THREAD, runtime: { InferenceSession: { create }, Tensor: ort.Tensor } } };
}

describe('jit', () => {
  it('opens one session for 500 calls, some concurrent, at any sizes', async () => {
    const { seen, options } = watched();
    const total = jit((x) => x.sum(), options);
    const call = async (n) => expect((await total(new Float32Array(n).fill(1))).item()).toBe(n);
    await Promise.all(Array.from({ length: 250 }, (_, n) => call(n)));
    for (let n = 0; n < 250; n++) await call(n);
    expect([seen.opened, total.sessionCount]).toEqual([1, 1]);
  });

  it('compiles for each dtype, rank and static value', async () => {
    const scale = jit((x, { by }) => x.mul(by), ONE_THREAD);
    expectClose(await scale([1, 2], { by: 0.1 }), nx.array([0.1, 0.2]));
    expectClose(await scale(Float64Array.of(1), { by: 0.1 }), nx.array([0.1], 'float64'));
    expectClose(await scale([[1]], { by: 0.1 }), [[0.1]]);
    expectClose(await scale([1], { by: 2 }), [2]);
    expectClose(await scale([3, 4, 5], { by: 2 }), [6, 8, 10]);
    expect(scale.sessionCount).toBe(4);
  });

  it('tells apart static values that print alike', async () => {
    const kind = jit(
      (x, tag) =>
        x.add(Object.is(tag, -0) ? 1 : typeof tag === 'string' ? 2 : typeof tag === 'bigint' ? 3 : 4),
      ONE_THREAD,
    );
    const results = await Promise.all([-0, '0', 0n, 0].map(async (tag) => (await kind([0], tag)).item()));
    expect(results).toEqual([1, 2, 3, 4]);
    await expect(kind([0], new Map())).rejects.toThrow(ArgumentError);
  });

  it('takes and returns lists and records', async () => {
    const f = jit(({ a, rest: [b] }) => ({ a: a.add(b), pair: [a, b] }), ONE_THREAD);
    const { a, pair } = await f({ a: [1], rest: [nx.array([2])] });
    expect([a, ...pair].map((x) => x.item())).toEqual([3, 1, 2]);
  });

  it('hands an open session a large buffer, and any session an array, without a copy', async () => {
    const { seen, options } = watched();
    const data = new Float32Array(20_000);
    const negate = jit(nx.negative, options);
    await negate(nx.asarray(data));
    await negate(data);
    await negate(nx.asarray(data, { shape: [2, 10_000] }));
    await negate(new ort.Tensor('float32', data, [20_000]));
    expect(seen.feeds.map((feeds) => Object.values(feeds)[0].data === data)).toEqual([
      true,
      true,
      true,
      true,
    ]);
  });

  it('keeps to maxSessions under 200 calls at once, each with a new signature', async () => {
    const { seen, options } = watched();
    const add = jit((x, k) => x.add(k), { ...options, maxSessions: 8 });
    const ks = Array.from({ length: 200 }, (_, k) => k).concat(0, 199, 100);
    const results = await Promise.all(ks.map((k) => add([1], k)));
    expect(results.map((y) => y.item())).toEqual(ks.map((k) => k + 1));
    await add.release();
    expect([seen.peak, seen.opened - seen.released]).toEqual([8, 0]);
  });

  it.each([1, 3])(
    'settles every waiting call past failures and release, with room for %i',
    async (maxSessions) => {
      const { seen, options } = watched();
      const { create } = options.runtime.InferenceSession;
      let attempts = 0;
      options.runtime.InferenceSession.create = (...args) =>
        attempts++ % 5 === 0 ? Promise.reject(new Error('no memory')) : create(...args);
      const pick = jit((x, i, k) => x.take(i).add(k), { ...options, maxSessions });
      const releases = [];
      const calls = Array.from({ length: 30 }, (_, k) => {
        if (k % 7 === 6) releases.push(pick.release());
        return pick([5], Int32Array.of(k % 5 === 1 ? 9 : 0), k).then(
          (y) => y.item(),
          (error) => error.name,
        );
      });
      expect(await Promise.all(calls)).toEqual(calls.map((_, k) => (k % 5 < 2 ? 'RunError' : k + 5)));
      await Promise.all([...releases, pick.release()]);
      expect([seen.peak <= maxSessions, seen.opened - seen.released]).toEqual([true, 0]);
    },
  );

  it('releases the least recently used session, but not under a call in progress', async () => {
    const { seen, options } = watched();
    const add = jit((x, k) => x.add(k), { ...options, maxSessions: 2 });
    const results = await Promise.all([1, 2, 3, 4, 5, 4].map((k) => add([0], k)));
    expect(results.map((y) => y.item())).toEqual([1, 2, 3, 4, 5, 4]);
    await add([0], 6);
    await add([0], 4);
    expect([seen.opened, add.sessionCount]).toEqual([6, 2]);
    const last = add([0], 4);
    await add.release();
    expect([(await last).item(), seen.released, add.sessionCount]).toEqual([4, 6, 0]);
    expect((await add([0], 4)).item()).toBe(4);
  });

  it('compiles for exact shapes when the function needs them', async () => {
    const average = jit((x) => x.sum().div(x.size), ONE_THREAD);
    expect([(await average([1, 3])).item(), (await average([1, 2, 6])).item()]).toEqual([2, 3]);
    const rows = jit((x) => x.add(x.shape[0]), { ...ONE_THREAD, staticShapes: true });
    expectClose(await rows([0, 0]), [2, 2]);
  });

  it("reports sizes that do not fit in the user's terms, and goes on working", async () => {
    const add = jit((a, b) => a.add(b), ONE_THREAD);
    await expect(add([1, 2], [1, 2, 3])).rejects.toThrow(
      /^nx\.add: float32\[2\] and float32\[3\] do not broadcast/,
    );
    expectClose(await add([1, 2], [1]), [2, 3]);
  });
});
