import { nx, type Var } from 'onnx-array';
import { END, EXACT, floats, integers, type Entries, type Input } from '../entry.js';

const { nn } = nx;

/** Corners in a picture of 100 by 100, many of which overlap. */
const corners = (shape: Input['shape']): Input => ({
  dtype: 'float32',
  shape,
  element: (uniform, index) => uniform * 45 + (index % 4 < 2 ? 0 : 55),
});
const boxes = corners(['boxes', 4]);
const scores = floats(['boxes'], 0, 1);
/** YOLOv8's output: for each anchor, a box as `cxcywh` and then a score for each of 6 classes. */
const head = floats([1, 10, 'boxes'], 0, 1);

const CENTRE_TO_CORNERS = [
  [1, 0, 1, 0],
  [0, 1, 0, 1],
  [-0.5, 0, 0.5, 0],
  [0, -0.5, 0, 0.5],
];
const CORNERS_TO_SIZE = [
  [1, 0, -1, 0],
  [0, 1, 0, -1],
  [0, 0, 1, 0],
  [0, 0, 0, 1],
];

const halves = (x: Var, axis: number) => x.Split([2, 2], { axis });
const product = (x: Var, axis: number) => x.ReduceProd({ axes: [axis], keepdims: 0 });
const suppress = (x: Var, ranks: Var, most: number) => x.NonMaxSuppression(ranks, [most], [0.5], [0.25]);

function decodeYolo(output: nx.NDArray) {
  const rows = output.slice(0).T;
  const classes = rows.slice(':, 4:');
  return {
    boxes: nn.boxConvert(rows.slice(':, :4'), 'cxcywh', 'xyxy'),
    scores: classes.max(1),
    labels: classes.argmax(1),
  };
}

const anchors = nx.arange(32).astype('float32').reshape([16, 2]);

export const detection: Entries = {
  centreToCorners: {
    inputs: [floats(['N', 'boxes', 4], 0, 1)],
    fn: (x) => nn.boxConvert(x, 'cxcywh', 'xyxy'),
    reference: (x) => x.MatMul(CENTRE_TO_CORNERS),
  },
  cornersToSize: {
    inputs: [boxes],
    fn: (x) => nn.boxConvert(x, 'xyxy', 'xywh'),
    reference: (x) => x.MatMul(CORNERS_TO_SIZE),
  },
  boxArea: {
    inputs: [boxes],
    fn: (x) => nn.boxArea(x),
    reference: (x) => product(x.MatMul(CORNERS_TO_SIZE.map((row) => row.slice(2))), 1),
  },
  boxIou: {
    inputs: [boxes, corners(['rows', 4])],
    fn: (a, b) => nn.boxIou(a, b),
    reference: (a, b) => {
      const [[lowA, highA], [lowB, highB]] = [halves(a.Unsqueeze([1]), 2), halves(b, 1)];
      const shared = product(highA.Min(highB).Sub(lowA.Max(lowB)).Relu(), 2);
      const union = product(highA.Sub(lowA), 2)
        .Add(product(highB.Sub(lowB), 1))
        .Sub(shared);
      return shared.Div(union.Max(1e-30));
    },
  },
  unletterboxAndClip: {
    inputs: [boxes, floats([2], 0.5, 0.6), floats([2], 0, 8)],
    fn: (x, scale, offset) => nx.image.unletterbox(x, { scale, offset }).clip(0, 160),
    reference: (x, scale, offset) =>
      x
        .Sub(offset.Tile([2]))
        .Div(scale.Tile([2]))
        .Clip(0, 160),
  },
  filterByScore: {
    inputs: [boxes, scores],
    fn: (x, score) => nx.compress(score.gt(0.5), x, 0),
    reference: (x, score) => x.Compress(score.Greater(0.5), { axis: 0 }),
    tolerance: EXACT,
  },
  bestBoxes: {
    inputs: [boxes, scores],
    fn: (x, score) => x.take(nx.topk(score, 10)[1], 0),
    reference: (x, score) => x.Gather(score.TopK([10])[1]),
    tolerance: EXACT,
  },
  nms: {
    inputs: [boxes, scores],
    fn: (x, score) => nn.nms(x, score, { iouThreshold: 0.5 }),
    reference: (x, score) =>
      x
        .Unsqueeze([0])
        .NonMaxSuppression(score.Unsqueeze([0, 1]), [END], [0.5])
        .Gather(2, { axis: 1 }),
    tolerance: EXACT,
  },
  nmsByClass: {
    inputs: [boxes, scores, integers(['boxes'], 3)],
    fn: (x, score, classes) => nn.nms(x, score, { classes, scoreThreshold: 0.25, maxDetections: 20 }),
    // Each class is moved to a region of its own, as torchvision does.
    reference: (x, score, classes) => {
      const apart = x.Add(classes.to('float32').Unsqueeze([0, 2]).Mul(x.ReduceMax().Add(1)));
      return suppress(apart, score.Unsqueeze([0, 1]), 20).Gather(2, { axis: 1 });
    },
    tolerance: EXACT,
  },
  yoloDecode: {
    inputs: [head],
    fn: decodeYolo,
    reference: (x) => {
      const [box, classes] = x.Squeeze([0]).Split([4, 6], { axis: 0 });
      return [
        box.Gemm(CENTRE_TO_CORNERS, { transA: 1 }),
        classes.ReduceMax({ axes: [0], keepdims: 0 }),
        classes.ArgMax({ axis: 0, keepdims: 0 }),
      ];
    },
  },
  yoloWithNms: {
    inputs: [head],
    fn: (x) => {
      const { boxes, scores, labels } = decodeYolo(x);
      const kept = nn.nms(boxes, scores, { scoreThreshold: 0.25, maxDetections: 20 });
      return [boxes.take(kept, 0), scores.take(kept), labels.take(kept)];
    },
    reference: (x) => {
      const [box, classes] = x.Split([4, 6], { axis: 1 });
      const xyxy = box.Transpose({ perm: [0, 2, 1] }).MatMul(CENTRE_TO_CORNERS);
      const best = classes.ReduceMax({ axes: [1] });
      const found = suppress(xyxy, best, 20);
      const kept = found.Gather([0, 2], { axis: 1 });
      return [xyxy.GatherND(kept), best.GatherND(found), classes.ArgMax({ axis: 1 }).GatherND(found)];
    },
  },
  anchorDecode: {
    inputs: [floats(['N', 16, 4])],
    fn: (x) =>
      nx.concat([nn.sigmoid(x.slice('..., :2')).add(anchors), nx.exp(x.slice('..., 2:')).mul(8)], -1),
    reference: (x) => {
      const [centre, size] = halves(x, 2);
      return centre.Sigmoid().Add(anchors).Concat(size.Exp().Mul(8), { axis: 2 });
    },
  },
  heatmapPeaks: {
    inputs: [floats(['N', 2, 'height', 'width'], 0, 1)],
    fn: (x) => nx.where(nn.maxPool2d(x, 3, { stride: 1, padding: 1 }).eq(x), x, 0),
    reference: (x) =>
      x
        .MaxPool({ kernel_shape: [3, 3], pads: [1, 1, 1, 1] })
        .Equal(x)
        .Where(x, 0),
    tolerance: EXACT,
  },
  keypoints: {
    inputs: [floats(['N', 5, 16, 12], 0, 1)],
    fn: (x) => {
      const at = x.reshape([x.dim(0), 5, -1]).argmax(2);
      return nx.stack([nx.remainder(at, 12), nx.floorDivide(at, 12)], -1);
    },
    reference: (x) => x.reshape([-1, 5, 192]).ArgMax({ axis: 2 }).Div([1, 12]).Mod([12, 16]),
    tolerance: EXACT,
  },
};
