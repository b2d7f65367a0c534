/** Edits of names and metadata. */
import { irOf, Model, toMetadata } from '../../api/model.js';
import { ArgumentError, cloneModel, formatName, graphsUnder } from '../../ir/index.js';
import { checkName } from '../../trace/index.js';
import { valuesOf } from '../find-value.js';
import { noSuchValue, readEntries } from './lookup.js';

/**
 * Renames inputs, outputs, weights or inner values, in subgraphs too. All change at once, so two names may swap.
 *
 * @example
 * renameValues(model, { 'sigmoid_0.tmp_0': 'mask' });
 */
export function renameValues(model: Model, names: Readonly<Record<string, string>>): Model {
  const copy = cloneModel(irOf(model));
  const renamed = new Map(readEntries(names, "{ old: 'new' }"));
  const values = graphsUnder(copy.graph).flatMap(valuesOf);
  const taken = new Set(values.map(({ name }) => name));
  for (const name of renamed.keys()) if (name === '' || !taken.delete(name)) throw noSuchValue(name, values);
  for (const name of renamed.values()) {
    if (taken.has(checkName('a new name', name)))
      throw new ArgumentError(
        `the name ${formatName(name)} is taken. Choose another, or rename that value too.`,
      );
    taken.add(name);
  }
  for (const value of values) value.name = renamed.get(value.name!) ?? value.name;
  return new Model(copy);
}

/** A model with these metadata entries added or replaced. Null removes one. */
export function setMetadata(model: Model, metadata: Readonly<Record<string, string | null>>): Model {
  const ir = irOf(model);
  const entries = readEntries(metadata, "{ labels: 'ant,bee' }");
  const set = toMetadata(Object.fromEntries(entries.filter(([, text]) => text !== null)));
  const all = new Map([...(ir.extras?.metadata ?? []), ...set]);
  for (const [key, text] of entries) if (text === null) all.delete(key);
  return new Model({ ...ir, extras: { ...ir.extras, metadata: [...all] } }, model.calling);
}
