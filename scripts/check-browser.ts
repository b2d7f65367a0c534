/** Checks the package and the playground in headless Chromium. Usage: npm run check-browser -- [PART...] */
import { installPlayground } from './playground/install.js';

process.env.ORT_DISABLE_TELEMETRY = '1';

const PARTS = ['package', 'playground'];
const asked = process.argv.slice(2);
if (!asked.every((part) => PARTS.includes(part))) {
  console.error(`The parts are: ${PARTS.join(', ')}.`);
  process.exit(2);
}

installPlayground();
for (const part of asked.length > 0 ? asked : PARTS) await import(`./check-browser/${part}.js`);
console.log(process.exitCode ? 'Some checks failed.' : 'All checks passed.');
