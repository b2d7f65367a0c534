/** `refused` is a `RunError`; `wrong` is any other failure, such as a result that differs. */
export interface Trial {
  readonly name: string;
  readonly outcome: 'right' | 'refused' | 'wrong' | 'killed';
  readonly message?: string;
}

/** The cases that neither give NumPy's result nor throw a `RunError`. docs/runtimes.md and the warning name them too. */
export const KNOWN: Readonly<Record<string, Trial['outcome']>> = {
  'erf/85': 'wrong', // float32 Erf of NaN is 1.
  'sqrt/195': 'wrong', // float32 Sqrt of Infinity is NaN.
  'all/1325': 'wrong', // all() along an empty axis is false.
  'sort/1900': 'killed', // An empty array.
  'argsort/1902': 'killed',
};
