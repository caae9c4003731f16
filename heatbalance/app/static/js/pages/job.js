// The page of a job: its form, its progress, and its report.
import { follow } from "../api.js";
import { toast } from "../dialogs.js";
import { fill, h, icon, sentence } from "../dom.js";
import { form } from "../forms.js";
import { announce, draftPath, edit, inTurn, on, state, table } from "../session.js";
import { withValue } from "../shapes.js";
import { modelFault, sectionForm } from "./model.js";
import { tablePicker } from "./tables.js";
import { tagTables } from "./tags.js";

function progress({ step, done, total, since }, cancel) {
  return h("div.placeholder.whole", { role: "status" },
    h("h2", null, `${step}…`),
    h("progress", total ? { value: done, max: total } : null),
    h("span", null, [total && `${done} of ${total}`, `${Math.floor((Date.now() - since) / 1000)} s`].filter(Boolean).join(" · ")),
    cancel);
}

function download(url, name, faults) {
  h("a", { href: url, download: name }).click();
  if (faults.length) toast(faults.join(" "));
}

export function jobPage(job) {
  const [settings, fault, tools, notices, cover] = ["settings", "fault", "strip", "notices", "cover"].map((name) => h(`div.${name}`));
  const report = h("div.report");
  const start = h("button.primary.large", { onclick: () => run("") }, job.button);
  const cancel = () => h("button", { onclick: () => running?.control.abort(), "data-key": "cancel" }, "Cancel");
  const page = h("main.job-page", { "data-job": job.key },
    h("aside", null, settings, h("footer", null, fault, start)),
    h("div.middle", null, tools, notices, h("div.output", null, report, cover)));
  let entries, result, failure, running, showsTags;

  const basis = () => JSON.stringify([state.draft.text, entries, state.units]);

  function change(place, value) {
    entries = withValue(entries, place, value);
    if (place[0] === "tables") showsTags = Boolean(job.tags_in);
    render();
  }

  async function run(format) {
    announce("editing");
    const own = (running = { step: "Starting", since: Date.now(), control: new AbortController() });
    const clock = setInterval(renderOutput, 500);
    const hear = ({ url, name, faults, text, step, done, total }) => {
      if (!url) Object.assign(own, { step, done, total });
      else if (format) download(url, name, faults);
      else {
        result = { faults, text, basis: asked };
        fill(report, h("iframe", { src: url, sandbox: "", title: job.title }));
      }
      renderOutput();
    };
    [failure, showsTags] = [null, false];
    renderOutput();
    const asked = await inTurn(basis);
    try {
      await follow(draftPath(`/jobs/${job.key}`), { entries, units: state.units, format }, hear, own.control.signal);
    } catch (error) {
      if (!own.control.signal.aborted) format ? toast(error.message) : ([failure, result] = [error.message, null]);
    }
    clearInterval(clock);
    if (running === own) running = null;
    renderOutput();
  }

  async function takeValues() {
    if (await edit("retype", { typed: result.text })) toast("The model now has the fitted values. Undo restores the old ones.", "good");
  }

  function covering() {
    if (running) return progress(running, cancel());
    if (showsTags && entries.tables?.length) return tagTables(job.tags_in, entries.tables, renderOutput);
    if (failure) return h("div.placeholder.whole", null, h("div.problem.error", { role: "alert" }, h("h2", null, "That did not work"), h("p", null, sentence(failure))));
    return !result && h("div.placeholder.whole", null, icon("chart"), h("h2", null, "No results yet"), `Fill in the form, and press ${job.button}.`);
  }

  function renderOutput() {
    if (page.hidden || !state.draft) return;
    const isOld = Boolean(result) && result.basis !== basis();
    const content = covering();
    const view = (words, tags) => h("button", { "aria-pressed": String(tags === Boolean(showsTags)), "data-key": words,
      disabled: tags && !entries.tables?.length, onclick: () => ((showsTags = tags), renderOutput()) }, words);
    start.disabled = Boolean(running);
    report.hidden = Boolean(content);
    report.classList.toggle("outdated", isOld);
    page.dataset.status = running ? "busy" : failure ? "failed" : result ? (isOld ? "old" : "done") : "empty";
    fill(cover, content);
    fill(notices, !content && (isOld
      ? h("div.banner", null, "These results are out of date: the model, the form or the units have changed.", h("button", { onclick: () => run("") }, "Run again"))
      : result.faults.map((text) => h("div.banner", null, sentence(text)))));
    fill(tools,
      job.tags_in && h("div.segments", null, view("Tags", true), view("Results", false)),
      result?.text && h("button.primary", { disabled: isOld || Boolean(running), onclick: takeValues, "data-key": "take" }, "Put these values in the model"),
      h("div.downloads", { role: "group", "aria-label": "Download" }, Object.entries(job.formats).map(([suffix, words]) =>
        h("button", { disabled: !result || isOld || Boolean(running), title: `Download as ${suffix}`, "data-key": suffix, onclick: () => run(suffix) }, icon("download"), words))));
  }

  function render() {
    if (page.hidden) return;
    const { tables, ...fields } = job.fields;
    const applies = ([, { offers }]) => offers !== "curves" || Object.keys(table("curves")).length > 0;
    const properties = Object.fromEntries(Object.entries(fields).filter(applies));
    fill(settings,
      h("div.padded", null,
        h("h1", null, job.title), h("p.hint", null, job.about),
        tables && tablePicker(tables.title, entries.tables ?? [], (names) => change(["tables"], names)),
        form(job.key, { type: "object", properties }, entries, change, { whole: true })),
      state.draft.document && [h("h3", null, "Saved in the model"), job.sections.map((key) => sectionForm(key))]);
    renderOutput();
  }

  on("opened", () => {
    running?.control.abort();
    [entries, result, failure, running, showsTags] = [{}, null, null, null, false];
  });
  on("draft", render);
  on("draft status", () => fill(fault, !page.hidden && modelFault()));
  return page;
}
