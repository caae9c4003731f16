// The panel that shows the selected stream or component, or else the case.
import { fill, fold, h, iconButton, textBox } from "../dom.js";
import { form } from "../forms.js";
import { edit, isTable, on, put, select, state, table } from "../session.js";
import { definition, description } from "../shapes.js";
import { duplicate, remove, setOption, streamNamed, turn, unitNamed } from "./actions.js";
import { ends, ports } from "./connections.js";
import { symbolOf } from "./palette.js";
import { link, problems } from "./problems.js";
import { figure, isBlank } from "./status.js";
import { variableRows } from "./variables.js";

const rowsOf = (name) => (state.solution?.variables ?? []).filter((row) => row.name.startsWith(`${name}.`));
const part = (title, content, open = true) => h("section", null, fold(title, title, content, open));

const title = (picture, name, kind, rename, ...buttons) =>
  h("div.title", null, picture,
    h("div", null, textBox(name, rename, { "aria-label": "Name", "data-key": "name", title: "Type another name" }), h("small", null, kind)),
    buttons);

const renaming = (name) => (to) => edit("rename", { name, to });
const removal = (name) => iconButton("bin", "Delete", () => remove(name));
const values = (name) => rowsOf(name).length > 0 && part("Values", () => variableRows(rowsOf(name), name));

function service(name) {
  const idle = state.solution?.idle;
  const box = (each) => {
    const onchange = ({ target }) =>
      edit("idle", { case: state.solution.case, names: target.checked ? [...idle, each] : idle.filter((other) => other !== each) });
    return h("label.check", null, h("input", { type: "checkbox", checked: idle.includes(each), onchange, "data-key": `idle ${each}` }),
      `${each === name ? "Out" : `All of ${each} is out`} of service in ${state.solution.case}`);
  };
  return idle && [name, state.draft.homes[name].copy].filter(Boolean).map(box);
}

const ofTrain = ({ train }) => train &&
  h("p.hint.about", null, `It belongs to the train ${train}. A change to its name, options or connections applies to every copy.`);

function component(name, written) {
  const entry = isTable(written) ? written : { type: written };
  const [unit, schema] = [unitNamed(name), definition(entry.type)];
  const words = state.catalogue.types.find((each) => each.type === entry.type)?.words ?? String(entry.type);
  const change = (place, value) => setOption(name, place, value);
  const isLoose = unit?.ports.some((port) => port.loose);
  const isUnread = state.solution?.status === "unread";
  const connections = unit && h("section", null, fold(`ports ${isLoose}`, "Connections", () => ports(unit), isLoose));
  const options = Object.keys(schema?.properties ?? {}).length > 1 &&
    h("section", null, fold(`options ${name}`, "Options", () => form(name, schema, entry, change, { omit: ["type"] }), isUnread));
  return [
    title(symbolOf(entry.type), name, words, renaming(name),
      unit && iconButton("flip", "Turn round", () => turn(name)), iconButton("copy", "Duplicate", () => duplicate(name)), removal(name)),
    schema && h("p.hint.about", null, description(schema)),
    ofTrain(state.draft.homes[name]),
    service(name),
    isLoose ? [connections, options, values(name)] : [values(name), options, connections],
  ];
}

function stream(name) {
  const drawn = streamNamed(name);
  const route = drawn ? `Stream from ${drawn.ends[0][0]} to ${drawn.ends[1][0]}` : "Stream";
  return [title(null, name, route, renaming(name), removal(name)), ofTrain(state.draft.homes[name]), values(name), drawn && part("Ends", () => ends(drawn))];
}

function contents() {
  const { units, undrawn, streams } = state.drawing;
  const links = (items) => h("div.links", null, items.map(({ name, letter }) => link(letter ? `${name} (${letter})` : name, () => select(name))));
  const others = undrawn.map((name) => ({ name }));
  return [
    others.length > 0 && part("Not on the diagram", () => links(others)),
    units.length > 0 && part("Equipment", () => links(units), false),
    streams.length > 0 && part("Streams", () => links(streams), false),
  ];
}

function overview() {
  const { solution, drawing } = state;
  if (!solution || !drawing || solution.status === "garbled") return null;
  const name = solution.case;
  const entry = table("cases")[name];
  const owners = new Set([...drawing.undrawn, ...[...drawing.units, ...drawing.streams].map((each) => each.name)]);
  const own = solution.variables.filter((row) => !owners.has(row.name.split(".")[0]));
  const given = [...Map.groupBy(solution.variables.filter((row) => row.typed), (row) => row.key)]
    .map(([key, rows]) => ({ ...(rows.find((row) => row.name === key) ?? rows[0]), words: key }));
  const settings = () => form(`case ${name}`, definition("CaseEntries"), entry, (place, value) => put(["cases", name, ...place], value), { omit: ["given"] });
  return [
    isTable(entry) && title(null, name, String(entry.title ?? "Case"), (to) => edit("rename_case", { name, to }),
      iconButton("bin", "Delete the case", () => edit("delete_case", { name }))),
    h("p.hint.about", null, isBlank() ? "The values of what you select appear here." : "Click a stream or a component to see its values."),
    solution.results.length > 0 && part("Results", () => h("dl.figures.number", null,
      solution.results.map((each) => [h("dt", { title: each.name }, each.words), h("dd", null, figure(each))]))),
    solution.notes.length > 0 && part("Notes", () => solution.notes.map((note) => h("p.hint", null, note))),
    given.length > 0 && part("Given in this case", () => variableRows(given, null), given.length < 12),
    own.length > 0 && part("Plant variables", () => variableRows(own), false),
    isTable(entry) && part("Case settings", settings, false),
    contents(),
  ];
}

export function inspector() {
  const [faults, body] = [h("div.problems", { "aria-label": "Problems", role: "region" }), h("div.details")];
  function render() {
    const name = state.selected;
    const home = Object.hasOwn(state.draft.homes, name) && name && state.draft.homes[name];
    fill(faults, problems());
    fill(body, !home ? overview() : home.table === "streams" ? stream(name) : component(name, home.entry));
  }
  on("opened solved", render);
  on("selected", () => (render(), body.scrollTo(0, 0)));
  on("inspect", (selector) => body.querySelector(selector)?.focus());
  return h("aside.inspector", { "aria-label": "Details" }, body, faults);
}
