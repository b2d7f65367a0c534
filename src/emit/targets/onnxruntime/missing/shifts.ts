import { ELEMENTS, isInteger, Tensor, type Value } from '../../../../ir/index.js';
import { attributesOf } from '../../../../ops/index.js';
import { whereMissing } from '../row.js';

/** Shifts the integers that have no kernel as unsigned ones. A negative count becomes a huge one. */
export const SHIFT_ROWS = whereMissing('Only uint8, uint32 and uint64 can be shifted.', isInteger, {
  BitShift: ([x, count], b, node) => {
    const { Add, Min, Sub } = b.ops;
    const carrier = x.dtype === 'int64' ? 'uint64' : 'uint32';
    const shift = (value: Value | Tensor, by: Value): Value => b.repeat(node, [value, by])[0];
    const [bits, by] = [b.cast(x, carrier), b.cast(count, carrier)];
    if (x.dtype === 'uint16' || attributesOf(node).string('direction') === 'LEFT')
      return b.cast(shift(bits, by), x.dtype);
    // A bias makes every value positive, and shifts along exactly, so the sign is kept.
    const top = ELEMENTS[carrier].bits - 1;
    const [bias, most] = [Tensor.scalar(carrier, top === 63 ? 2n ** 63n : 2 ** 31), Min(by, top)];
    return b.cast(Sub(shift(Add(bits, bias), most), shift(bias, most)), x.dtype);
  },
});
