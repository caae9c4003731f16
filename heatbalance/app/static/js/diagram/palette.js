// Every type of equipment, to click or to drag onto the sheet.
import { fill, h, icon, s } from "../dom.js";
import { announce, state } from "../session.js";
import { definition, description } from "../shapes.js";

export const DRAGGED = "application/x-heatbalance-type";

export function symbolOf(type) {
  const drawn = state.catalogue.types.find((each) => each.type === type)?.icon;
  if (!drawn) return h("span.symbol-icon", null, icon("chart"));
  const [left, top, right, bottom] = drawn.box;
  const size = Math.max(right - left, bottom - top, 5) + 0.6;
  const viewBox = [(left + right - size) / 2, (top + bottom - size) / 2, size, size].join(" ");
  return s("svg", { class: "symbol-icon", viewBox, "aria-hidden": "true" },
    s("polygon", { points: drawn.outline, fill: drawn.fill }),
    drawn.strokes.map((points) => s("polyline", { points, fill: "none" })));
}

const aboutOf = (type) => description(definition(type));

const item = ({ type, words }) =>
  h("button.item", {
    draggable: "true",
    title: aboutOf(type),
    onclick: () => announce("add", { type }),
    ondragstart: (event) => event.dataTransfer.setData(DRAGGED, type),
  }, symbolOf(type), h("span", null, words));

function matching(text) {
  const wanted = text.trim().toLowerCase();
  const rank = ({ type, words }) =>
    [words.toLowerCase() === wanted, words.toLowerCase().includes(wanted), `${type} ${aboutOf(type)}`.toLowerCase().includes(wanted)].indexOf(true);
  return state.catalogue.types.filter((each) => rank(each) >= 0).sort((a, b) => rank(a) - rank(b));
}

export function palette() {
  const list = h("div.list");
  const first = ["Steam", "Common", "Gas turbines"];
  const families = new Set([...first, ...state.catalogue.types.map((each) => each.family)]);
  const grouped = () => [...families].map((family) =>
    [h("h3", null, family), state.catalogue.types.filter((each) => each.family === family).map(item)]);
  function render() {
    const found = search.value.trim() ? matching(search.value).map(item) : grouped();
    fill(list, found.length ? found : h("p.hint", null, "No equipment has that name."));
  }
  function onkeydown(event) {
    if (event.key !== "Enter" || !search.value.trim()) return;
    event.preventDefault();
    list.querySelector("button")?.click();
    search.value = "";
    render();
  }
  const search = h("input", { type: "search", placeholder: "Find equipment", "aria-label": "Find equipment", oninput: render, onkeydown });
  render();
  return h("aside.palette", { "aria-label": "Equipment" }, h("div.strip", null, search), list);
}
