/** The first three examples through `jit` beside plain JS loops, and what a cached `jit` call adds to a bare run. */
import type contests from '../jit/contests.js';
import { buildLibrary, importOnBuild } from '../performance/library.js';

/** A few microseconds are at stake, so it is the built library that is timed. */
export default async function (): Promise<void> {
  await buildLibrary();
  await (await importOnBuild<{ default: typeof contests }>('bench/jit/contests.ts')).default();
}
