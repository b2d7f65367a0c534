/**
 * Shows that a change to the compiler leaves its output alone. `record` notes what each sample compiles to, and
 * `compare` lists the samples that now give other bytes.
 */
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { parseArgs } from 'node:util';
import { createPatch } from 'diff';
import { samples, type Sample } from './samples.js';

const USAGE = `npm run bytes -- record|compare [options]
  --file PATH    where the record is kept; out/bytes.json by default
  --only REGEX   samples whose name matches, such as '^numpy/sum'
  --onnx FOLDER  also convert and optimise ONNX's test models, from a folder with backend/ and networks/
  --diffs N      how many differences to print in full; 3 by default`;

const text = { type: 'string' } as const;
const { values: args, positionals } = parseArgs({
  options: { file: { ...text, default: 'out/bytes.json' }, only: text, onnx: text, diffs: text },
  allowPositionals: true,
});
const [command] = positionals;
if (command !== 'record' && command !== 'compare') {
  console.error(USAGE);
  process.exit(2);
}

type Outcome = [hash: string, printed: string];

/** A refusal is an outcome too, and must stay the same. */
function outcomeOf(compile: Sample[1]): Outcome {
  try {
    const model = compile();
    return [createHash('sha256').update(model.toBytes()).digest('base64'), `${model}\n`];
  } catch (error) {
    return [String(error), `${error}\n`];
  }
}

const outcomes: Record<string, Outcome> = {};
for await (const [name, compile] of samples(args.onnx))
  if (new RegExp(args.only ?? '').test(name)) outcomes[name] = outcomeOf(compile);
const names = Object.keys(outcomes);

if (command === 'record') {
  mkdirSync(dirname(args.file), { recursive: true });
  writeFileSync(args.file, JSON.stringify(outcomes));
  const refused = names.filter((name) => outcomes[name][1] === `${outcomes[name][0]}\n`);
  console.log(`Recorded ${names.length} samples in ${args.file}. ${refused.length} of them are refusals.`);
} else {
  const recorded: Record<string, Outcome> = JSON.parse(readFileSync(args.file, 'utf8'));
  const known = names.filter((name) => name in recorded);
  const changed = known.filter((name) => recorded[name][0] !== outcomes[name][0]);
  changed.forEach((name, i) => {
    const inFull = i < Number(args.diffs ?? 3);
    console.log(inFull ? createPatch(name, recorded[name][1], outcomes[name][1]) : name);
  });
  console.log(
    `${changed.length} of ${known.length} samples differ. ${names.length - known.length} more are not in the record.`,
  );
  process.exitCode = changed.length > 0 || known.length === 0 ? 1 : 0;
}
