/** What the benchmark needs before it starts: a fresh build, since users run that, and the rival libraries. */
import { execFileSync, execSync } from 'node:child_process';
import { existsSync, rmSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, type Plugin } from 'esbuild';
import type * as Main from '../../src/index.js';
import type * as Translate from '../../src/translate/index.js';

/** Both entry points. */
export type Library = typeof Main & typeof Translate;

/** A path from the project's root. */
export const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** The URL of a built entry point. */
export const built = (entry: string): string => new URL(`../../dist/${entry}.js`, import.meta.url).href;

/** Builds the bundles, and imports them. */
export async function buildLibrary(): Promise<Library> {
  execFileSync(process.execPath, ['--import', 'tsx', 'scripts/build.ts', '--bundles-only'], {
    cwd: fromRoot(''),
    stdio: 'inherit',
  });
  return { ...(await import(built('index'))), ...(await import(built('translate'))) };
}

/** A module of the project, compiled to import the build where it says 'onnx-array'. */
export async function importOnBuild<Module>(path: string): Promise<Module> {
  const outfile = fromRoot(`dist/bench/${basename(path, '.ts')}.js`);
  const toBuild: Plugin = {
    name: 'to-build',
    setup: (bundler) =>
      bundler.onResolve({ filter: /^onnx-array$/ }, () => ({ path: built('index'), external: true })),
  };
  await build({
    entryPoints: [fromRoot(path)],
    outfile,
    bundle: true,
    format: 'esm',
    platform: 'node',
    external: ['onnxruntime-node'],
    plugins: [toBuild],
  });
  try {
    return await import(pathToFileURL(outfile).href);
  } finally {
    rmSync(dirname(outfile), { recursive: true });
  }
}

/** Installs bench/package.json if it is not yet installed. Whether the rivals are there. */
export function installRivals(): boolean {
  const isInstalled = (): boolean =>
    ['numpy-ts', '@tensorflow/tfjs-backend-wasm'].every((name) =>
      existsSync(fromRoot(`bench/node_modules/${name}`)),
    );
  if (isInstalled()) return true;
  console.log('Installing numpy-ts and TensorFlow.js in bench/node_modules.');
  try {
    execSync('npm install --no-audit --no-fund --loglevel=error', {
      cwd: fromRoot('bench'),
      stdio: 'inherit',
    });
  } catch {
    console.log('That failed, so they are left out.');
  }
  return isInstalled();
}
