/** A sample of `npm run check-verify`. */
import { expect, it } from 'vitest';
import { allCases, checkCase } from '../../scripts/check-verify/numpy-cases.js';
import { checkPlant, plants } from '../../scripts/check-verify/planted.js';

it.each(plants(200).filter((_, i) => i % 20 === 0))('catches $name', async (plant) => {
  expect(await checkPlant(plant)).toEqual({ isWrong: true, wrongPasses: false, rightPasses: true });
});

const hasValues = ({ outputs }) => outputs.some(({ data }) => data.some((item) => item !== 'NaN'));
const sample = allCases().filter((testCase, i) => i % 150 === 0 && hasValues(testCase));

it.each(sample)('passes $id at a realistic size', async (testCase) => {
  expect((await checkCase(testCase)).given).toBe('passed');
});
