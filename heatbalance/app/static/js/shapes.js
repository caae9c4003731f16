// Reading the JSON Schema of a model file.
import { isTable, state } from "./session.js";

export const definition = (name) => state.catalogue.schema.definitions[name];
export const description = (shape) => (shape?.description ?? "").replaceAll("`", "");
export const section = (key) => state.catalogue.schema.properties[key];

/** Every shape that an entry may have. Each keeps the description and the default. */
export function alternatives(schema) {
  if (!isTable(schema)) return [{}];
  const { $ref, anyOf, oneOf, allOf, ...own } = schema;
  const name = $ref?.split("/").pop();
  const inner = name ? [{ ...definition(name), dotted: name.startsWith("DottedNames") }] : (anyOf ?? oneOf ?? allOf);
  return inner ? inner.flatMap(alternatives).map((shape) => ({ ...shape, ...own })) : [schema];
}

export const allows = (shape, type) => [shape.type].flat().includes(type);
const isScalar = (shape) => !allows(shape, "object") && !allows(shape, "array");
export const holdsScalars = (list) => alternatives(list.items).every(isScalar);
export const holdsRows = (list) => alternatives(list.items).every((row) => allows(row, "array") && holdsScalars(row));

/** The shape to edit a value in. One name that stands for a list is edited as that list. */
export function shapeFor(schema, value) {
  const shapes = alternatives(schema).filter((shape) => !shape.dotted);
  const lists = shapes.filter((shape) => allows(shape, "array"));
  const tables = shapes.filter((shape) => allows(shape, "object"));
  if (Array.isArray(value)) return lists[0] ?? { type: "array" };
  if (isTable(value)) {
    const fits = (shape) => Object.keys(value).every((key) => key in (shape.properties ?? {}));
    return tables.find(fits) ?? tables.find((shape) => !shape.properties) ?? tables[0] ?? { type: "object" };
  }
  if (value !== undefined) return lists.find(holdsScalars) ?? shapes.find(isScalar) ?? {};
  // A table that may be repeated starts as one table. A curve starts as its points.
  const repeated = lists.length > 0 && tables[0]?.properties ? tables[0] : null;
  return lists.find(holdsRows) ?? repeated ?? lists.find(holdsScalars) ?? shapes[0] ?? {};
}

export const hasDottedNames = (shape) => alternatives(shape.additionalProperties).some((each) => each.dotted);

/** The members of a table of free names, as [keys, value]. Nested tables are parts of a dotted name. */
export function members(shape, value, keys = []) {
  const entries = alternatives(shape.additionalProperties).filter((each) => each.properties);
  const isEntry = (each) => entries.some((entry) => Object.keys(each).some((key) => key in entry.properties && !isTable(each[key])));
  return Object.entries(value ?? {}).flatMap(([key, each]) =>
    hasDottedNames(shape) && isTable(each) && Object.keys(each).length && !isEntry(each)
      ? members(shape, each, [...keys, key])
      : [[[...keys, key], each]]);
}

/** A copy with another value at a place; without the entry, for null. */
export function withValue(entry, [key, ...rest], value) {
  if (key === undefined) return value;
  const inner = withValue(entry?.[key], rest, value);
  if (typeof key === "number") return (entry ?? []).toSpliced(key, 1, ...(inner == null ? [] : [inner]));
  const copy = { ...(isTable(entry) ? entry : {}), [key]: inner };
  if (inner == null) delete copy[key];
  return copy;
}
