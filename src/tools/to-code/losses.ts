/** What a file may hold and the light builder cannot state. None of it bears on what a model computes. */
import { DIM, GRAPH, MODEL, TYPE } from '../../codec/fields.js';
import { wireOf } from '../../codec/wire.js';
import { allGraphs, type IrModel, type Value } from '../../ir/index.js';
import { valuesOf } from '../find-value.js';

const MODEL_FIELDS = new Map([
  [4, "the model's domain"],
  [5, "the model's version"],
]);
/** `denotation`, in a type and in a dimension. */
const [TYPE_DENOTATION, DIM_DENOTATION] = [6, 3];

type Kept = NonNullable<ReturnType<typeof wireOf>>['kept'];

/** The numbers of the kept fields that hold more than 0 or an empty string. */
const fieldsSet = (kept: Kept = []): number[] =>
  kept.filter(({ source, start, end }) => end - start > 2 || source[end - 1] !== 0).map(({ field }) => field);

function hasDenotation({ type }: Value): boolean {
  const wire = wireOf(TYPE, type?.extras);
  const inDims = wire?.dims?.some((dim) => fieldsSet(wireOf(DIM, dim)?.kept).includes(DIM_DENOTATION));
  return fieldsSet(wire?.kept).includes(TYPE_DENOTATION) || Boolean(inDims);
}

/** The parts of this model that its code will not rebuild. */
export function lossesOf(model: IrModel): string[] {
  const wire = wireOf(MODEL, model.extras);
  const graphs = allGraphs(model);
  const losses = [
    ...fieldsSet(wire?.kept).map((field) => MODEL_FIELDS.get(field) ?? 'fields of a newer format'),
    wire?.training?.length && 'training information',
    graphs.some((graph) => fieldsSet(wireOf(GRAPH, graph.extras)?.kept).length > 0) &&
      'annotations of graphs',
    graphs.some((graph) => valuesOf(graph).some(hasDenotation)) && 'denotations',
    model.functions.some(({ body }) => valuesOf(body).some((value) => value.declared)) &&
      'the types inside functions',
  ];
  return [...new Set(losses.filter((loss) => typeof loss === 'string'))];
}
