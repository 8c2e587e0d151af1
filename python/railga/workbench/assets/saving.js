// The dialogue that saves the plan, as a plan or as a book.

import { byId, html } from "./dom.js";
import { button, field, form, input, quiet, redraw, row, say, select, sentence, submit } from "./parts.js";

const fileName = (text) => text.replaceAll("+", " plus ").replace(/(^|\s)[-−](?=\d)/g, " minus ").match(/[\p{L}\p{N}]+/gu)?.join("-") ?? "scenario";

export function askToSave(app) {
  if (app.preview) return say(["This is a preview. Take it, or go back to the plan, before you save."]);
  const dialog = byId("saving");
  const { setup, state } = app;
  const trouble = html("div", { id: "saving-trouble", role: "alert" });
  const stem = state.scenarios[0] === state.scenario ? `${(setup.plan ?? "plan").replace(/\.\w+$/, "")}-edited` : fileName(state.scenario);
  const send = async (values, mayReplace) => {
    const asked = { name: values.name, railway: values.railway ?? "", as_book: values.form === "book", may_replace: mayReplace === true };
    const refused = (error) => redraw(trouble, error.message.split("\n").map((line) => html("p", { class: "more" }, /^\S*[./]/.test(line) ? line : sentence(line))),
      error.kind === "exists" ? row(button("Replace", () => send(values, true))) : []);
    const answer = await app.act("save", asked, true, refused);
    if (!answer) return;
    dialog.close();
    say([...answer.said, ...(answer.warnings ?? []).map(sentence)]);
  };
  const saving = form(send,
    html("h2", { id: "saving-title" }, `Save the scenario ${state.scenario}`),
    quiet(`In ${setup.folder}. End a name in .xlsx, .ods or .json, or give no ending for a folder of CSV files.`),
    html("div", { class: "fields" },
      field("Name", input("name", `${stem}.xlsx`, { required: "" })),
      setup.can.book ? field("As", select("form", [["plan", "A plan, with all its sheets"], ["book", "A plan book: the schedule and the block book"]])) : [],
      state.has_own_railway ? field("Its changed railway", input("railway", `${stem}-railway.xlsx`, { required: "" })) : []),
    trouble,
    row(submit("Save", { class: "main" }), button("Close", () => dialog.close())));
  // "Replace" holds only for the names that were refused.
  saving.oninput = () => redraw(trouble);
  redraw(dialog, saving);
  if (!dialog.open) dialog.showModal();
}
