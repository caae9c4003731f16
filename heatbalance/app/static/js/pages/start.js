// The start page: an empty sheet, unsaved work, recent files and the examples.
import { follow, get, post, upload } from "../api.js";
import { ask, chooseFiles, toast } from "../dialogs.js";
import { h, icon, iconButton } from "../dom.js";

const pictures = new Map();

async function open(model) {
  try {
    location.hash = (await post("open", { model: await model })).key;
  } catch (error) {
    toast(error.message);
  }
}

async function discard({ key, name }, row) {
  if (!(await ask("Discard the changes?", h("p", null, `Your unsaved changes to ${name} will be lost.`), ["Discard"]))) return;
  await post(`drafts/${key}/discard`).then(() => row.remove(), (error) => toast(error.message));
}

function unsaved(draft) {
  const row = h("div.row", null,
    h("a.entry", { href: `#${draft.key}` }, icon("file"), h("b", null, draft.name), h("small.changed", null, "Unsaved changes")),
    iconButton("bin", `Discard ${draft.name}`, () => discard(draft, row)));
  return row;
}

const recent = ({ file, title, changed }) =>
  h("button.entry", { onclick: () => open(file) }, icon("file"), h("b", null, file),
    h("small", null, [title, new Date(changed * 1000).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })].filter(Boolean).join(" · ")));

/** Pictures are drawn one at a time, as they come into view. */
function pictureWatcher() {
  let turn = Promise.resolve();
  async function draw(frame) {
    const name = frame.dataset.example;
    const keep = ({ svg }) => pictures.set(name, `data:image/svg+xml,${encodeURIComponent(svg)}`);
    if (!pictures.has(name) && frame.isConnected) await follow(`pictures/${name}`, null, keep).catch(() => {});
    frame.replaceChildren(pictures.has(name) ? h("img", { src: pictures.get(name), alt: "" }) : icon("chart"));
  }
  const watcher = new IntersectionObserver((entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      watcher.unobserve(target);
      turn = turn.then(() => draw(target));
    }
  });
  return watcher;
}

export async function startPage() {
  const listed = await get("start");
  const watcher = pictureWatcher();
  const example = ({ name, title }) => {
    const frame = h("div.picture", { "data-example": name });
    watcher.observe(frame);
    return h("button.example", { onclick: () => open(`example:${name}`) }, frame, h("b", null, title || name), h("small", null, name));
  };
  document.title = "heatbalance";
  return h("main.start", null,
    h("aside", null,
      h("h1", null, h("img", { src: "logo.svg", alt: "" }), "heatbalance"),
      h("p.hint", null, "Draw a plant, give its values, and see it solve."),
      h("button.primary.large", { onclick: () => open("") }, icon("plus"), "New plant"),
      h("button.large", { onclick: async () => open(upload((await chooseFiles(".toml"))[0])), title: "The file is copied into the app's folder" },
        icon("upload"), "Bring in a model file…"),
      listed.unsaved.length > 0 && [h("h2", null, "Carry on"), listed.unsaved.map(unsaved)],
      h("h2", null, "Recent files"),
      h("p.hint.folder", null, listed.folder),
      listed.files.length ? listed.files.map(recent) : h("p.hint", null, "There is no model in this folder yet.")),
    h("section", null, h("h2", null, "Start from an example"), h("div.examples", null, listed.examples.map(example))));
}
