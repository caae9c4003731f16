// The diagram on its sheet, with the keys that act on it.
import { fill, h, iconButton, offer, s } from "../dom.js";
import { announce, on, select, state } from "../session.js";
import { add, duplicate, moveBy, remove, turn, unitNamed } from "./actions.js";
import { shift, watchPointer } from "./gestures.js";
import { marks, overlay, paint } from "./overlay.js";
import { DRAGGED } from "./palette.js";
import { Viewport } from "./viewport.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const [ZOOM, NUDGE_PAUSE, NEW_ROOM] = [1.25, 350, 12];

/** The free place nearest to the middle of the window, with room for lines and their labels. */
function freePlace(viewport) {
  const [x, y] = viewport.at(viewport.middle);
  const isFree = ([u, v]) => !state.drawing?.units.some(({ body: [left, top, right, bottom] }) =>
    u > left - NEW_ROOM && u < right + NEW_ROOM && v > top - NEW_ROOM && v < bottom + NEW_ROOM);
  const steps = [0, 1, -1, 2, -2, 3, -3, 4, -4].map((step) => step * 20);
  const places = steps.flatMap((dy) => steps.map((dx) => [x + dx, y + dy]));
  return places.sort((a, b) => Math.hypot(a[0] - x, a[1] - y) - Math.hypot(b[0] - x, b[1] - y)).find(isFree) ?? [x, y];
}

/** Several presses of the arrow keys make one move. */
function nudger(world) {
  let pending = null;
  function finish() {
    const move = pending;
    pending = null;
    if (move && unitNamed(move.name)) moveBy(move.name, move.dx, move.dy);
  }
  on("editing", finish);
  return (name, dx, dy) => {
    if (pending?.name !== name) finish();
    clearTimeout(pending?.timer);
    pending = { name, dx: (pending?.dx ?? 0) + dx, dy: (pending?.dy ?? 0) + dy, timer: setTimeout(finish, NUDGE_PAUSE) };
    shift(world, name, pending.dx, pending.dy);
  };
}

function watchKeys(frame, viewport) {
  const nudge = nudger(viewport.world);
  addEventListener("keydown", (event) => {
    if (!frame.offsetParent || event.altKey || event.target.closest("input, select, textarea, dialog")) return;
    const name = state.selected;
    const unit = unitNamed(name);
    const [dx, dy] = (ARROWS[event.key] ?? []).map((each) => each * (event.shiftKey ? 5 : 1));
    const onSheet = event.target === document.body || viewport.surface.contains(event.target);
    const plain = {
      "+": () => viewport.zoom(ZOOM),
      "=": () => viewport.zoom(ZOOM),
      "-": () => viewport.zoom(1 / ZOOM),
      0: () => viewport.fit(),
      "/": () => announce("find"),
      Escape: () => (select(null), viewport.surface.focus()),
      F2: name && (() => announce("inspect", ".title input")),
      Enter: onSheet && (() => announce("inspect", ".variable input, select, button.link")),
      Delete: name && (() => remove(name)),
      f: unit && (() => turn(name)),
    };
    if (dx !== undefined && onSheet) plain[event.key] = () => (unit ? nudge(name, dx, dy) : viewport.pan(-40 * dx, -40 * dy));
    const action = event.ctrlKey || event.metaKey ? event.key === "d" && unit && (() => duplicate(name)) : plain[event.key];
    if (!action) return;
    event.preventDefault();
    action();
  });
}

function notice() {
  if (state.solution?.status === "garbled") return !state.drawing && [h("h2", null, "The text has a fault"), "Correct it to see the diagram."];
  if (!state.drawing) return !state.trouble && [h("div.spinner"), "Drawing the plant…"];
  return !state.drawing.units.length && [
    h("h2", null, "Draw your plant"),
    h("ol", null,
      h("li", null, "Drag equipment from the list onto this sheet."),
      h("li", null, "Drag from one port to another to join them."),
      h("li", null, "Click a stream or a component, and give its values.")),
  ];
}

export function sheet() {
  const [painted, handles, badges] = ["painted", "handles", "badges"].map((name) => s("g", { class: name }));
  const world = s("g", null, painted, handles, badges);
  const surface = s("svg", { class: "surface", tabindex: 0, role: "group", "aria-label": "Diagram" }, world);
  const [legend, message] = [h("div.legend"), h("div.placeholder")];
  const frame = h("div.sheet", null, surface, message, legend);
  const viewport = new Viewport(surface, world);
  frame.append(h("div.zoom", null,
    iconButton("minus", "Zoom out", () => viewport.zoom(1 / ZOOM)),
    iconButton("fit", "Fit the plant", () => viewport.fit()),
    iconButton("plus", "Zoom in", () => viewport.zoom(ZOOM))));
  let [drawn, wanted] = [null, null];

  function mark() {
    fill(badges, marks(world));
    const chosen = wanted && handles.querySelector(`.unit[data-name="${CSS.escape(wanted)}"]`);
    if (chosen) viewport.reveal(chosen);
    if (chosen) wanted = null;
  }

  function render() {
    const { drawing, solution } = state;
    fill(message, notice());
    frame.classList.toggle("outdated", solution?.status === "garbled");
    fill(legend, solution?.status === "solved" && drawing.streams.length > 0 &&
      drawing.legend.map(([letter, unit]) => h("span", null, h("b", null, letter), ` ${unit}`)));
    if (drawing !== drawn) {
      drawn = drawing;
      paint(painted, drawing?.svg ?? "");
      for (const part of world.querySelectorAll("[style]")) part.removeAttribute("style");
      const shape = JSON.stringify([drawing?.units, drawing?.streams]);
      if (shape !== handles.shape) fill(Object.assign(handles, { shape }), drawing && overlay(drawing));
      offer("components", drawing?.units.map((unit) => unit.name) ?? []);
      if (viewport.follows) viewport.fit();
    }
    mark();
  }

  on("opened", () => ((viewport.follows = true), render()));
  on("drawn solved", render);
  on("status", mark);
  on("selected", () => ((wanted = state.selected), mark()));
  on("add", ({ type, at }) => {
    viewport.follows = false;
    surface.focus();
    add(type, at ?? freePlace(viewport));
  });
  surface.addEventListener("keyup", ({ key, target }) => key === "Tab" && target.matches(".unit") && select(target.dataset.name));
  surface.addEventListener("dragover", (event) => event.dataTransfer.types.includes(DRAGGED) && event.preventDefault());
  surface.addEventListener("drop", (event) => announce("add", { type: event.dataTransfer.getData(DRAGGED), at: viewport.at(event) }));
  watchPointer(viewport);
  watchKeys(frame, viewport);
  return frame;
}
