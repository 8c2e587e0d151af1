// Changing the railway under a name, and comparing two scenarios.

import { byId, html, words } from "./dom.js";
import { button, changeTable, counted, field, form, quiet, row, select, submit } from "./parts.js";
import { address, get } from "./server.js";

export class Scenarios {
  constructor(app, tools) {
    Object.assign(this, { app, tools, compared: null });
  }

  // Each kind of change, with its words and its fields.
  kinds() {
    const { setup: { can, classes, problem }, state: { parameters } } = this.app;
    const { typed } = this.tools;
    const entry = (label, name, attributes = {}) => field(label, this.tools.entry(name, "", { required: "", ...attributes }));
    const yard = (label, name) => entry(label, name, { list: "yard-names" });
    const parameter = Object.hasOwn(parameters, typed.name) ? typed.name : Object.keys(parameters)[0];
    const traffic = () => [
      entry("Its id", "id"), yard("From", "origin"), yard("To", "destination"), entry("Cars a day", "cars"),
      can.sort ? [] : [entry("Length", "length"), entry("Weight", "weight")],
      classes.length ? field("Class", select("traffic_class", classes.map((id) => [id, id]), typed.traffic_class)) : [],
    ];
    return {
      close_link: ["Close a link", () => [yard("From", "origin"), yard("To", "destination")]],
      ...(can.sort ? { close_hump: ["Close a hump", () => [yard("Yard", "yard")]] } : {}),
      ...(problem === "timetable" ? {} : { add_traffic: [can.sort ? "Add a shipment" : "Add a block", traffic] }),
      scale_traffic: ["Scale all traffic", () => [entry("To, in %", "percent")]],
      set_parameter: ["Change a cost or a limit", () => [
        field("Parameter", select("name", Object.keys(parameters).map((name) => [name, words(name)]), parameter, { onchange: () => this.tools.draw() })),
        field("New value", this.tools.entry("value", "", { placeholder: `Now ${parameters[parameter] || "none"}` })),
      ]],
    };
  }

  draw() {
    const { app, tools } = this;
    const { scenario, scenarios, has_own_railway: hasOwn, revision } = app.state;
    const kinds = this.kinds();
    const kind = tools.typed.change ?? "close_link";
    const change = async ({ scenario: name, ...values }) => {
      if (!(await app.act("change_railway", { scenario: name, change: values }))) return;
      tools.typed = { change: kind };
      tools.draw();
    };
    const sides = [["", "The plan as opened"], ...scenarios.map((name) => [name, name])];
    const compare = (values) => app.attempt(async () => {
      this.compared = { ...(await get("comparison", values)), values, revision };
      tools.draw();
      byId("tool").scrollTop += byId("comparison").getBoundingClientRect().top - byId("tool").getBoundingClientRect().top;
    });
    const remove = () => confirm(`Delete the scenario ${scenario}, with its edits?`) && app.act("delete", { scenario });
    return [
      html("h2", {}, "Change the railway"),
      form(change,
        html("div", { class: "fields" },
          field("Change", select("change", Object.entries(kinds).map(([name, [text]]) => [name, text]), kind, { onchange: () => tools.draw() })),
          kinds[kind][1](),
          field("In scenario", tools.entry("scenario", hasOwn ? scenario : "", { required: "", maxlength: 80, placeholder: "A new name" }))),
        row(submit("Make the change"))),
      html("h3", {}, "This scenario"),
      form((values) => app.act("copy", { scenario: values.copy }),
        row(tools.entry("copy", "", { class: "grow", required: "", maxlength: 80, placeholder: "A new name", "aria-label": "The copy's name" }), submit("Copy"),
          scenarios.length > 1 ? button("Delete", remove) : [])),
      html("h3", {}, "Compare"),
      form(compare,
        html("div", { class: "fields" },
          field("Before", select("before", sides, tools.typed.before ?? (scenarios[0] === scenario ? "" : scenarios[0]))),
          field("After", select("after", sides, tools.typed.after ?? scenario))),
        row(submit("Compare"))),
      this.compared?.revision === revision ? this.comparison() : [],
    ];
  }

  comparison() {
    const { inputs, changes, more, values, breaches } = this.compared;
    const line = ({ kind, how, id, before, after }) => html("p", {},
      kind === "train" && how !== "dropped" ? button(`Train ${id}`, () => this.app.pick(kind, id), { class: "link" }) : `${words(kind)} ${id}`,
      ` ${how}`, before || after ? html("span", { class: "quiet" }, `: ${[before, after].filter(Boolean).join(" → ")}`) : []);
    return html("div", { id: "comparison" },
      html("h3", {}, `From ${values.before || "the plan as opened"} to ${values.after || "the plan as opened"}`),
      changeTable(this.compared, ["Before", "After"]),
      breaches.some(Boolean) ? html("p", { class: "more" }, `Broken rules: ${breaches[0]} before, and ${breaches[1]} after.`) : [],
      html("p", {}, html("a", { href: address("comparison_page", values), target: "_blank", rel: "noopener" }, "Open as a page to print")),
      inputs.length ? [html("h3", {}, "The railways"), inputs.map(line)] : [],
      html("h3", {}, "The plans"),
      changes.length ? changes.map(line) : quiet("No change."),
      more ? quiet(`And ${counted(more, "more change")}.`) : []);
  }
}
