// Faults and warnings, with the cures that one click applies.
import { fold, h, sentence } from "../dom.js";
import { announce, select, showCase, state } from "../session.js";
import { portWords } from "./actions.js";
import { isBlank } from "./status.js";
import { free, give, reset } from "./variables.js";

const LIKELIEST = 3;

export const link = (words, onclick) => h("button.link", { onclick, "data-key": `link ${words}` }, words);

function giving(row) {
  if (row.freed) return h("button.cure", { onclick: () => reset(row) }, "Fix ", h("b", null, row.name), " again");
  const last = state.lastValues.get(`${state.solution.case}:${row.name}`);
  const unit = (last ?? row.typical)?.replace(/^\S+ ?/, "") ?? row.unit;
  const box = h("input", { value: last ?? row.typical, placeholder: unit, "data-unit": unit, required: true, "aria-label": `Value for ${row.name}`, "data-key": `cure ${row.name}`,
    title: last ? "Its last value" : row.typical && "A typical value, not your plant's" });
  const onsubmit = (event) => (event.preventDefault(), give(row, box.value, box.dataset.unit));
  return h("form.cure", { onsubmit },
    h("span", { title: row.doc }, h("b", null, row.name), box.value && h("small", null, last ? " last value" : " typical")),
    box, h("button", { "aria-label": `Give ${row.name}` }, "Give"));
}

const cure = ({ frees, gives }) =>
  frees ? h("button.cure", { onclick: () => free(frees) }, "Free ", h("b", null, frees.name)) : giving(gives);

function miscount({ surplus, text, cures }, place) {
  const lead = surplus > 0 ? "One value too many. Free one of these:"
    : surplus === -1 ? "One value is missing. Give one, such as:" : `${-surplus} values are missing. Give some of these:`;
  return [
    h("p", null, cures.length ? lead : sentence(text)),
    cures.slice(0, LIKELIEST).map(cure),
    cures.length > 0 && fold(`cures ${place}`, "More", () => [cures.slice(LIKELIEST).map(cure), h("p.hint", null, sentence(text))]),
  ];
}

function card(problem, place) {
  const { level, text, owners, line, cures } = problem;
  const elsewhere = problem.case !== state.solution.case && problem.case;
  return h(`div.problem.${level}`, null,
    cures ? miscount(problem, place) : h("p", null, sentence(text)),
    h("div.links", null,
      elsewhere && link(`Go to case ${elsewhere}`, () => showCase(elsewhere)),
      owners.filter((name) => name !== state.selected).slice(0, 4).map((name) => link(`Show ${name}`, () => select(name))),
      line && !cures && link(`Line ${line}`, () => announce("line", line))));
}

function looseCard(units) {
  const names = (unit) => unit.ports.filter((port) => port.loose).map(portWords).join(", ");
  return h("div.problem.warning", null,
    h("p", null, "Join the orange ports. A Source or a Sink can stand for what lies outside the model."),
    h("div.links", null, units.map((unit) => link(`${unit.name}: ${names(unit)}`, () => select(unit.name)))));
}

export function problems() {
  if (!state.solution || isBlank()) return [];
  const unfinished = state.solution.status === "unread" && state.drawing.units.filter((unit) => unit.ports.some((port) => port.loose));
  const own = state.solution.problems.filter((each) => !(unfinished.length && each.loose));
  const concerns = (each) => Number(each.owners.includes(state.selected));
  return [own.toSorted((a, b) => concerns(b) - concerns(a)).map(card), unfinished.length > 0 && looseCard(unfinished)];
}
