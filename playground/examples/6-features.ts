// Plain function: feature rows
import { spec, toOnnx } from 'onnx-array';
import { translate } from 'onnx-array/translate';

interface Order {
  price: number;
  quantity: number;
  country: string;
}

// Written for one row. The model takes a column for each field.
function features({ price, quantity, country }: Order) {
  const total = price * quantity;
  return {
    logTotal: Math.log1p(Math.abs(total)),
    freeShipping: country === 'FR' && total > 50,
  };
}

export const model = toOnnx(translate(features), {
  price: spec('float32', ['N']),
  quantity: spec('float32', ['N']),
  country: spec('string', ['N']),
});
export const inputs = {
  price: [20, 80],
  quantity: [3, 1],
  country: ['FR', 'US'],
};
