// Forms made from a JSON Schema. `change(place, value)` is told of each edit; null removes an entry.
import { choice, fold, h, icon, iconButton, sentence, textBox } from "./dom.js";
import { isTable, table } from "./session.js";
import { allows, alternatives, description, hasDottedNames, holdsRows, holdsScalars, members, shapeFor } from "./shapes.js";

const FEW = 6;
const OFFERS = {
  cases: ["case", "cases", "corrected", "like", "off_design", "group1"],
  variables: ["result", "results", "outputs", "free", "hold", "adjust", "match"],
  components: ["shaft", "out_of_service"],
};
const revealed = new Set();

export const inWords = (key) => sentence(String(key).replaceAll("_", " ")).replace(/^ptc(?=\d)/i, "PTC ");
const hintOf = (shape) => sentence(description(shape));
const keyOf = (form, place) => [form.name, ...place].join(" ");

function read(text, shape) {
  const isNumber = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text);
  const takesNumbers = !shape.type || allows(shape, "number") || allows(shape, "integer");
  return text === "" ? null : isNumber && takesNumbers ? Number(text) : text;
}

const offerOf = (shape, place) => shape.offers ?? Object.keys(OFFERS).find((each) => OFFERS[each].includes(place.at(-1)));
const offered = (shape, place) => offerOf(shape, place) && `offers-${offerOf(shape, place)}`;

/** Cases and sets of curves are few, so they are chosen and not typed. */
function fewNames(shape, place) {
  const kind = offerOf(shape, place);
  return ["cases", "curves"].includes(kind) ? Object.keys(table(kind)) : null;
}

function scalar(form, shape, value, place, named) {
  const change = (each) => form.change(place, each);
  const known = shape.enum ?? fewNames(shape, place);
  if (known) {
    const choices = [...new Set([...known, ...(value === undefined ? [] : [value])])];
    const usual = shape.default ? `${shape.default} (default)` : "";
    const chosen = (text) => change(choices.find((each) => String(each) === text) ?? null);
    return choice([["", usual], ...choices.map((each) => [String(each)])], String(value ?? ""), chosen, named);
  }
  if (allows(shape, "boolean")) {
    const onchange = ({ target }) => change(target.checked === Boolean(shape.default) ? null : target.checked);
    return h("input", { type: "checkbox", checked: value ?? shape.default ?? false, onchange, ...named });
  }
  const placeholder = shape.default || (shape.examples ? `such as ${shape.examples[0]}` : shape.default);
  const tag = String(value).includes("\n") ? "textarea" : "input";
  return textBox(value, (text) => change(read(text, shape)), { placeholder, list: offered(shape, place), ...named }, tag);
}

function names(form, shape, value, place, named) {
  const items = [value ?? []].flat();
  const [item] = alternatives(shape.items);
  const change = (list) => form.change(place, list.length ? list : null);
  const add = (text) => text && change([...items, read(text, item)]);
  const known = (item.enum ?? fewNames(shape, place))?.filter((each) => !items.includes(each));
  return h("div.chips", null,
    items.map((each, index) => h("span.chip", null, h("span", null, String(each)),
      iconButton("close", `Remove ${each}`, () => change(items.toSpliced(index, 1))))),
    known ? choice([["", "Add…"], ...known.map((each) => [String(each)])], "", add, named)
      : textBox("", add, { placeholder: "Add…", list: offered(shape, place), ...named }));
}

/** A curve, which may be pasted from a spreadsheet. */
function rows(form, shape, value, place, named) {
  const cells = (line) => line.split(/\t|;/).map((cell) => read(cell.trim(), {})).filter((cell) => cell !== null);
  const change = (text) => form.change(place, text ? text.split("\n").map(cells).filter((row) => row.length) : null);
  const text = (value ?? []).map((row) => [row].flat().join("; ")).join("\n");
  const more = { rows: Math.min(Math.max(value?.length ?? 0, 3), 10), placeholder: "One point a line, with ; or a tab between its values" };
  return textBox(text, change, { ...more, ...named }, "textarea");
}

function list(form, shape, value, place, named) {
  const items = value ?? [];
  return h("div.items", null,
    items.map((item, index) => h("div.card", null,
      iconButton("close", `Remove item ${index + 1}`, () => form.change([...place, index], null)),
      control(form, shape.items, item, [...place, index], `Item ${index + 1}`))),
    h("button.add", { type: "button", "data-key": named["data-key"], "aria-label": `Add to ${named["aria-label"]}`,
      onclick: () => form.change([...place, items.length], {}) }, icon("plus"), "Add"));
}

const isWide = (shape) => allows(shape, "object") || (allows(shape, "array") && !holdsScalars(shape));

function field(form, schema, value, place, words, remove) {
  const shape = shapeFor(schema, value);
  const hint = hintOf(shape);
  const content = () => control(form, schema, value, place, words);
  if (allows(shape, "object")) {
    const removal = value !== undefined &&
      h("button.add.danger", { type: "button", onclick: () => form.change(place, null) }, icon("bin"), `Remove ${words}`);
    const inside = () => [hint && h("p.hint", null, hint), content(), removal];
    return fold(keyOf(form, place), words, inside, revealed.has(keyOf(form, place)));
  }
  return h(`div.field${isWide(shape) ? ".wide" : ""}`, null,
    h("span.name", { title: words }, words),
    h("div.control", null, content(), remove && iconButton("close", `Remove ${words}`, () => form.change(place, null))),
    hint && h("small", null, hint));
}

/** A table of fixed keys. Of a long one, those that are not in use are offered in a menu. */
function fixedKeys(form, shape, value, place) {
  const others = place.length ? Object.keys(value ?? {}).filter((key) => !(key in shape.properties)) : [];
  const keys = [...Object.keys(shape.properties), ...others].filter((key) => place.length || !form.omit?.includes(key));
  const wordsOf = (key) => shape.properties[key]?.title ?? inWords(key);
  const isBlank = !shape.required && Object.keys(value ?? {}).every((key) => keys.slice(0, 2).includes(key));
  const isShown = (key) => keys.length <= FEW || (place.length === 0 && form.whole) || key in (value ?? {}) ||
    (isBlank && keys.indexOf(key) < 2) || shape.required?.includes(key) || revealed.has(keyOf(form, [...place, key]));
  const one = (key) => field(form, shape.properties[key] ?? shape.additionalProperties, value?.[key], [...place, key], wordsOf(key));
  const hidden = keys.filter((key) => !isShown(key));
  const reveal = (key) => {
    revealed.add(keyOf(form, [...place, key]));
    const replacement = fixedKeys(form, shape, value, place);
    element.replaceWith(replacement);
    replacement.querySelector(`[data-key$="${CSS.escape(keyOf(form, [...place, key]))}"]`)?.focus();
  };
  const element = h("div.form", null,
    keys.filter(isShown).map(one),
    hidden.length > 0 && choice([["", "More…"], ...hidden.map((key) => [key, wordsOf(key)])], "", reveal,
      { class: "more", "aria-label": `More entries of ${place.at(-1) ?? form.name}`, "data-key": `more of ${keyOf(form, place)}.` }));
  return element;
}

/** A table whose keys the user chooses. */
function freeKeys(form, shape, value, place, named) {
  const isDotted = hasDottedNames(shape);
  const member = (keys, each) => field(form, shape.additionalProperties, each, [...place, ...keys], keys.join("."), true);
  const add = (name) => {
    const keys = isDotted ? name.split(".") : [name];
    revealed.add(keyOf(form, [...place, ...keys]));
    const added = member(keys, undefined);
    box.before(added);
    box.value = box.defaultValue = "";
    added.querySelector("input, select, textarea")?.focus();
  };
  const box = textBox("", (name) => name && add(name),
    { placeholder: "Add one by its name…", list: isDotted && "offers-variables", ...named, "aria-label": `Add to ${named["aria-label"]}` });
  return h("div.form", null, members(shape, isTable(value) ? value : {}).map(([keys, each]) => member(keys, each)), box);
}

function control(form, schema, value, place, words) {
  const shape = shapeFor(schema, value);
  const named = { "aria-label": words, "data-key": keyOf(form, place) };
  const ofList = () => (holdsScalars(shape) ? names : holdsRows(shape) ? rows : list);
  const ofTable = shape.properties ? fixedKeys : freeKeys;
  const make = allows(shape, "array") ? ofList() : allows(shape, "object") ? ofTable : scalar;
  return make(form, shape, value, place, named);
}

/** `options` may `omit` some keys, or show the `whole` of a long table. */
export const form = (name, schema, value, change, options) =>
  control({ name, change, ...options }, schema, value, [], inWords(name));
