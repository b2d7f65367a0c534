/** Hunts for sizes on which shape inference, ours or onnxruntime's, disagrees with the kernels. */
import { parseArgs } from 'node:util';

process.env.ORT_DISABLE_TELEMETRY = '1';
const { FAMILIES, probeSizes } = await import('../test/seam/sizes.js');

const USAGE = `npm run probe-shapes -- [options]
  --only REGEX  the families of operators that match
  --calls N     calls of each family; 200 by default
  --seed N      the first seed; 0 by default`;

const { values: args } = parseArgs({
  options: {
    only: { type: 'string', default: '' },
    calls: { type: 'string', default: '200' },
    seed: { type: 'string', default: '0' },
    help: { type: 'boolean' },
  },
});

async function search(): Promise<void> {
  let [models, failed] = [0, 0];
  for (const family of FAMILIES.filter((name) => new RegExp(args.only).test(name))) {
    for (let n = 0; n < Number(args.calls); n++) {
      const seed = Number(args.seed) + n;
      const { label, faults, compared } = await probeSizes(family, seed);
      if (faults.length > 0) console.log(`${family}, seed ${seed}: ${label}`);
      for (const fault of faults) console.log(`  ${fault.replaceAll('\n', ' ').slice(0, 300)}`);
      models += compared;
      failed += faults.length;
    }
  }
  console.log(`${models} models compared, ${failed} failed`);
  process.exitCode = failed > 0 || models === 0 ? 1 : 0;
}

if (args.help) console.log(USAGE);
else await search();
