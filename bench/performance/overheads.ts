/** The fixed costs: one small call through `jit`, and the memory of many. */
import { execFileSync } from 'node:child_process';
import type * as Fourier from '../../examples/fourier.js';
import { formatTime, race, type Contender } from '../measure.js';
import { requireSame } from './contest.js';
import { atMost, type Findings } from './findings.js';
import { built, fromRoot, importOnBuild, type Library } from './library.js';
import { startNumPy } from './numpy.js';

/** A leak of 10 bytes a call would pass this. */
const FLAT_MB = 1;

const FIXED = 'jit with `staticShapes`';

const node = (...args: string[]): string =>
  execFileSync(process.execPath, args, { encoding: 'utf8', cwd: fromRoot('') });

/** The function of examples/fourier.ts on 3 rows of 4. */
export async function measureSmallCall({ jit, nx }: Library, rounds: number): Promise<Findings> {
  const { fourierMagnitude, fourierMagnitudeLoop } =
    await importOnBuild<typeof Fourier>('examples/fourier.ts');
  const input = { data: Float32Array.from({ length: 12 }, (_, i) => Math.sin(i)), shape: [3, 4] };
  const x = nx.asarray(input.data, { shape: input.shape });
  const [run, fixed] = [false, true].map((staticShapes) => jit(fourierMagnitude, { staticShapes }));
  const expected = fourierMagnitudeLoop(input.data, 3, 4);
  for (const each of [run, fixed])
    requireSame('Fourier: jit', (await each(x)).data as Float32Array, expected);
  const contenders: Record<string, Contender> = { jit: () => run(x), [FIXED]: () => fixed(x) };
  const numpy = await startNumPy(true);
  try {
    const prepared = await numpy?.prepare('fourier', [input]);
    if (prepared) requireSame('Fourier: NumPy', prepared.result, expected);
    if (prepared) contenders.NumPy = prepared.timed;
    const times = await race(contenders, { rounds: 5 * rounds });
    return {
      tables: [
        [
          'A small call',
          [['Fourier, 3x4', 'time'], ...Object.entries(times).map(([name, ms]) => [name, formatTime(ms)])],
        ],
      ],
      verdicts: numpy
        ? [
            atMost('A 3x4 Fourier call through `jit`, against NumPy', times.jit / times.NumPy, 1),
            atMost('The same with `staticShapes`', times[FIXED] / times.NumPy, 1),
          ]
        : [],
    };
  } finally {
    numpy?.stop();
    await Promise.all([run.release(), fixed.release()]);
  }
}

/** Memory in use while one compiled function is called 100,000 times. */
export function measureManyCalls(): Findings {
  const samples: { calls: number; heap: number; resident: number }[] = JSON.parse(
    node('--expose-gc', 'bench/performance/many-calls.js', built('index')),
  );
  const growth = (samples[samples.length - 1].heap - samples[0].heap) / 1e6;
  const megabytes = (bytes: number): string => `${(bytes / 1e6).toFixed(1)} MB`;
  const rows = samples.map(({ calls, heap, resident }) => [
    calls.toLocaleString('en'),
    megabytes(heap),
    megabytes(resident),
  ]);
  const figure = `${growth.toFixed(2)} MB`;
  return {
    tables: [['Many calls', [['calls', 'heap and buffers', 'resident'], ...rows]]],
    verdicts: [
      {
        measure: 'Growth of the heap over 100,000 `jit` calls',
        target: `under ${FLAT_MB} MB`,
        figure,
        holds: growth < FLAT_MB,
      },
    ],
  };
}
