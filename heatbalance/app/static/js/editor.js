// The frame round an open model: its name, its pages, and the keys that work everywhere.
import { ask } from "./dialogs.js";
import { diagramPage } from "./diagram/page.js";
import { fill, h, icon, iconButton } from "./dom.js";
import { jobPage } from "./pages/job.js";
import { modelPage } from "./pages/model.js";
import { save, saveAs } from "./saving.js";
import { announce, edit, on, setUnits, state } from "./session.js";

const KEYS = [
  ["Ctrl+S", "Save"],
  ["Ctrl+Z, Ctrl+Y", "Undo and redo"],
  ["/", "Find equipment. Enter adds the first that is found."],
  ["Tab", "Go to the next symbol, and then to the values"],
  ["Enter, F2", "Go to the values of the selection, or to its name"],
  ["Arrows", "Move the selected symbol, or the sheet. Hold Shift for larger steps."],
  ["F, Ctrl+D, Delete", "Turn round, duplicate, delete"],
  ["+, −, 0", "Zoom in, zoom out, and fit the plant"],
  ["Escape", "Clear the selection, or cancel what you are typing"],
];

const showKeys = () =>
  ask("Keys", h("dl.keys", null, KEYS.map(([keys, what]) => [h("dt", null, keys), h("dd", null, what)])), [], "Close");

function banner({ draft, lost }) {
  if (lost) return h("div.banner.bad", { role: "alert" }, `${lost} Your work up to the time it stopped is kept. The start page offers it when you start the app again.`);
  if (draft.unkept) return h("div.banner.bad", { role: "alert" }, `Your unsaved work would not survive a crash: ${draft.unkept}`);
  return draft.behind && h("div.banner", { role: "alert" },
    `${draft.file} was changed by another program, and you have unsaved changes here.`,
    h("button", { onclick: () => edit("reload") }, "Load the file"),
    h("button", { onclick: saveAs }, "Save mine as…"));
}

function onKey(event) {
  if (!state.draft || document.querySelector("dialog") || !(event.ctrlKey || event.metaKey) || event.altKey) return;
  const { target } = event;
  const isTyping = target.matches("input:not([type=checkbox])") && target.value !== target.defaultValue;
  const actions = { s: save, z: () => edit(event.shiftKey ? "redo" : "undo"), y: () => edit("redo") };
  const action = actions[event.key.toLowerCase()];
  if (!action || (action !== save && isTyping)) return;
  event.preventDefault();
  action();
}

export function editor() {
  const pages = new Map([
    ["Diagram", diagramPage()],
    ...state.catalogue.jobs.map((job) => [job.tab, jobPage(job)]),
    ["Model", modelPage()],
  ]);
  const bar = h("header.bar");
  const banners = h("div");
  let shown = "Diagram";

  function show(name) {
    shown = name;
    for (const [key, page] of pages) page.hidden = key !== name;
    announce("draft");
  }

  function render() {
    const { draft, units } = state;
    const standing = draft.changed ? "Unsaved changes" : draft.file ? "Saved" : "Not saved yet";
    document.title = `${draft.changed ? "• " : ""}${draft.name} – heatbalance`;
    fill(banners, banner(state));
    fill(bar,
      h("a.home", { href: "#", title: "Start page", "data-key": "home" }, h("img", { src: "logo.svg", alt: "Start page" })),
      h("div.file", null, h("b", { title: draft.name }, draft.name), h(`small${draft.changed ? ".changed" : ""}`, null, standing)),
      h("nav", { "aria-label": "Pages" }, [...pages.keys()].map((name) =>
        h("button.tab", { "aria-current": name === shown && "page", "data-key": name, onclick: () => show(name) }, name))),
      iconButton("undo", "Undo", () => edit("undo"), { disabled: !draft.canUndo }),
      iconButton("redo", "Redo", () => edit("redo"), { disabled: !draft.canRedo }),
      h("div.segments", { role: "group", "aria-label": "Units" }, ["si", "us"].map((each) =>
        h("button", { "aria-pressed": String(each === units), "data-key": each, onclick: () => setUnits(each) }, each.toUpperCase()))),
      h("button", { onclick: saveAs, "data-key": "save as" }, "Save as…"),
      h("button.primary", { onclick: save, "data-key": "save" }, "Save"),
      h("button.plain", { onclick: showKeys, "aria-label": "Keys", title: "Keys", "data-key": "keys" }, icon("help")));
  }

  on("draft", render);
  on("opened line", () => show("Diagram"));
  addEventListener("keydown", onKey);
  return h("div.editor", null, bar, banners, [...pages.values()]);
}
