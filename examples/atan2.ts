/** atan2 from `sign` and `atan`, with no branches. (`nx.atan2` also knows about -0 and infinities.) */
import { jit, nx, spec } from 'onnx-array';
import { isMain } from './is-main.js';

export function atan2(y: nx.NDArray, x: nx.NDArray) {
  const [signX, signY] = [nx.sign(x), nx.sign(y)];
  const isZero = (sign: nx.NDArray) => nx.subtract(1, sign.square());
  // On the y axis, divide by 1 instead of 0 and drop the result.
  const slope = nx.atan(y.div(x.add(isZero(signX)))).mul(signX.square());
  // The left half plane adds a half turn and the y axis a quarter, on the side of y; the negative x axis counts as above.
  const side = signY.sub(isZero(signY).mul(signX));
  return slope.add(side.mul(nx.subtract(1, signX)).mul(Math.PI / 2));
}

export const signature = [spec('float32', ['N']), spec('float32', ['N'])];

if (isMain(import.meta.url)) {
  const [y, x] = [
    [[5], [-6], [0]],
    [3, -4, 0],
  ];
  console.log(await jit(atan2)(y, x));
}
