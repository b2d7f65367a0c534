import { expect, it } from 'vitest';
import { nx } from '../../../src/index.js';

/** The main namespace of the Array API 2025.12, without `from_dlpack` and the inspection of devices. */
const FUNCTIONS = {
  creation:
    'arange asarray empty empty_like eye full full_like linspace meshgrid ones ones_like tril triu zeros zeros_like',
  'data type': 'astype can_cast finfo iinfo isdtype result_type',
  elementwise: `abs acos acosh add asin asinh atan atan2 atanh bitwise_and bitwise_invert bitwise_left_shift
    bitwise_or bitwise_right_shift bitwise_xor ceil clip conj copysign cos cosh divide equal exp expm1 floor
    floor_divide greater greater_equal hypot imag isfinite isinf isnan less less_equal log log10 log1p log2
    logaddexp logical_and logical_not logical_or logical_xor maximum minimum multiply negative nextafter
    not_equal positive pow real reciprocal remainder round sign signbit sin sinh sqrt square subtract tan tanh trunc`,
  indexing: 'take take_along_axis',
  'linear algebra': 'matmul matrix_transpose tensordot vecdot',
  manipulation: `broadcast_arrays broadcast_shapes broadcast_to concat expand_dims flip moveaxis permute_dims
    repeat reshape roll squeeze stack tile unstack`,
  searching: 'argmax argmin count_nonzero nonzero searchsorted where',
  set: 'isin unique_all unique_counts unique_inverse unique_values',
  sorting: 'argsort sort',
  statistical: 'cumulative_prod cumulative_sum max mean min prod std sum var',
  utility: 'all any diff',
};

const FFT = 'fft ifft fftn ifftn rfft irfft rfftn irfftn hfft ihfft fftfreq rfftfreq fftshift ifftshift';

const missingFrom = (namespace, names) =>
  names
    .split(/\s+/)
    .map((name) => name.replace(/_(\w)/g, (_, letter) => letter.toUpperCase()))
    .filter((name) => typeof namespace[name] !== 'function');

it.each(Object.entries(FUNCTIONS))("has the Array API's %s functions", (_, names) => {
  expect(missingFrom(nx, names)).toEqual([]);
});

it('has the fft extension', () => {
  expect(missingFrom(nx.fft, FFT)).toEqual([]);
});

it('has the constants', () => {
  expect(nx).toMatchObject({ e: Math.E, pi: Math.PI, inf: Infinity, nan: NaN, newaxis: null });
});
