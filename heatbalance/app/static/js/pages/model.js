// Every other entry of the model file, in forms made from its schema.
import { fill, fold, h, sentence } from "../dom.js";
import { form, inWords } from "../forms.js";
import { announce, on, put, state } from "../session.js";
import { allows, alternatives, description, section } from "../shapes.js";

const ON_THE_DIAGRAM = ["format", "components", "streams", "cases"];

/** One section of the model, folded away. */
export function sectionForm(key, options) {
  const value = state.draft.document[key];
  const about = description(alternatives(section(key))[0]);
  const content = () => [
    about && h("p.hint", null, about),
    form(key, section(key), value, (place, each) => put([key, ...place], each), options),
    value !== undefined && h("button.add.danger", { onclick: () => put([key], null) }, "Remove the whole section"),
  ];
  return h("section", null, fold(`section ${key}`, [inWords(key), value !== undefined && h("span.used", null, "in use")], content));
}

/** What is wrong with the model, if it cannot be read. */
export function modelFault() {
  const [fault] = state.current && ["unread", "garbled"].includes(state.solution.status) ? state.solution.problems : [];
  return fault && h("div.problem.error", null, h("p", null, sentence(fault.text)),
    fault.line && h("button.link", { onclick: () => announce("line", fault.line) }, `Line ${fault.line}`));
}

export function modelPage() {
  const [content, fault] = [h("div.column"), h("div.fault")];
  const page = h("main.model-page", null, content, fault);
  const keys = Object.keys(state.catalogue.schema.properties).filter((key) => !ON_THE_DIAGRAM.includes(key));
  const isSection = (key) => alternatives(section(key)).some((shape) => allows(shape, "object") || allows(shape, "array"));
  const general = { type: "object", properties: Object.fromEntries(keys.filter((key) => !isSection(key)).map((key) => [key, section(key)])) };
  on("draft", () => page.hidden || fill(content,
    h("h1", null, "Model"),
    h("p.hint", null, "These settings apply to the whole model. The equipment and the cases are on the diagram."),
    state.draft.document && [
      h("div.panel.padded", null, form("model", general, state.draft.document, put, { whole: true })),
      h("div.panel", null, keys.filter(isSection).map((key) => sectionForm(key))),
    ]));
  on("draft status", () => fill(fault, !page.hidden && modelFault()));
  return page;
}
