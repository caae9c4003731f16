// Saving. It asks before it overwrites another file.
import { post } from "./api.js";
import { ask, labelled, toast } from "./dialogs.js";
import { h, sentence } from "./dom.js";
import { adopt, announce, catchUp, draftPath, inTurn, state } from "./session.js";

export async function saveAs() {
  const name = h("input", { type: "text", value: state.draft.name, required: true });
  const hint = "The file is saved in the folder where the app was started.";
  if (!(await ask("Save the model", labelled("File name", name, hint), ["Save"]))) return;
  const file = name.value.trim();
  await write(/\.toml$/i.test(file) ? file : `${file}.toml`);
}

export const save = () => (state.draft.file ? write(state.draft.file) : saveAs());

async function write(file, overwrite = false) {
  document.activeElement?.matches("input") && document.activeElement.blur();
  announce("editing");
  try {
    await inTurn(async () => adopt(await post(draftPath("/save"), { revision: state.draft.revision, file, overwrite })));
    toast(`Saved as ${state.draft.file}.`, "good");
  } catch (error) {
    if (error.conflict === "tab") await inTurn(catchUp);
    if (error.conflict !== "disk") return toast(`Not saved: ${error.message}`);
    const words = h("p", null, `${sentence(error.message)} If you overwrite it, what it holds now is lost.`);
    const answer = await ask("Overwrite the file?", words, ["Save under another name", "Overwrite"]);
    if (answer) await (answer === "Overwrite" ? write(file, true) : saveAs());
  }
}
