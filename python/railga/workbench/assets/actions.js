// The panel on the picked item, with what can be done to it; and the form for a new train.

import { byId, html } from "./dom.js";
import { Panel } from "./panel.js";
import { button, field, form, input, proposal, quiet, redraw, row, submit } from "./parts.js";
import { get } from "./server.js";

const WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
const DAILY = [1, 2, 3, 4, 5, 6, 7];

const dayBoxes = (days) => WEEKDAYS.map((name, n) =>
  html("label", {}, input(name, n + 1, { type: "checkbox", ...(days.includes(n + 1) ? { checked: "" } : {}) }), name));
const daysOf = (values) => WEEKDAYS.filter((name) => name in values).join(" ");

export class ActionPanel extends Panel {
  constructor(app) {
    super((kind, id) => app.pick(kind, id));
    Object.assign(this, { app, newTrain: null });
  }

  light(item) {
    if (this.newTrain) return;
    const actions = item && !this.app.preview ? (this[`${item.kind}Actions`]?.(item) ?? []).flat() : [];
    redraw(byId("detail"), item ? this.detail(item, actions.length ? html("div", { class: "actions" }, actions) : []) : this.overview());
  }

  trainActions({ id, departure_text: leaves, days }) {
    const { app } = this;
    const { can } = app.setup;
    const edit = (kind, values) => app.edit({ edit: kind, train: id, ...values });
    const isLocked = app.state.locked.includes(id);
    const lock = () => app.act("lock", { trains: isLocked ? app.state.locked.filter((each) => each !== id) : [...app.state.locked, id] });
    return [
      can.time ? form((values) => edit("retime_train", values),
        row(field("Leaves", input("departure", leaves, { class: "time", required: "" })), submit("Set time"))) : [],
      can.days ? form((values) => edit("set_days", { days: daysOf(values) }), html("div", { class: "row days" }, dayBoxes(days), submit("Set days"))) : [],
      can.design ? form((values) => edit("extend_train", values),
        row(input("destination", "", { class: "grow", list: "yard-names", required: "", placeholder: "A further yard", "aria-label": "Extend to this yard" }), submit("Extend"))) : [],
      row(html("label", {}, input("locked", "", { type: "checkbox", onchange: lock, ...(isLocked ? { checked: "" } : {}) }), "Locked for Optimise"),
        can.design ? button("Cancel train", () => edit("cancel_train")) : []),
    ];
  }

  blockActions(item) {
    return this.choices(item, "Move to other trains…", "No other train goes its way. Add one, or extend one.");
  }

  shipmentActions(item) {
    return this.choices(item, "Reroute…", "It has no other way.");
  }

  yardActions({ id }) {
    return this.app.setup.can.design ? [row(button("Start a train here", () => this.beginTrain([id])))] : [];
  }

  choices({ kind, id }, text, none) {
    const list = html("div", { id: "choices" });
    const ask = () => this.app.attempt(async () => {
      redraw(list, quiet("Costing the best choices…"));
      const found = await get("choices", { version: this.app.version, kind, id }).finally(() => redraw(list));
      redraw(list, found.length ? found.map((offer) => proposal(this.app, offer)) : quiet(none));
    });
    return [row(button(text, ask)), list];
  }

  // While the form is open, picking a yard adds it to the route.
  beginTrain(yards = []) {
    const { can } = this.app.setup;
    const route = html("div", { class: "chips", id: "new-route" });
    this.newTrain = { yards, route };
    const names = this.items.get("train") ?? new Map();
    let number = 1;
    while (names.has(`N${number}`)) number += 1;
    const send = async (values) => {
      const times = can.days ? { departure: values.departure, days: daysOf(values) || "none" } : {};
      if (await this.app.edit({ edit: "add_train", train: values.train, yards, ...times })) this.endTrain("train", values.train.trim());
    };
    redraw(byId("detail"), form(send,
      html("h2", {}, "A new train"),
      quiet("Pick its yards in order: on the map, in a table, or with the box above. Between them it takes the shortest way."),
      route,
      html("div", { class: "fields" },
        field("Name", input("train", `N${number}`, { required: "" })),
        can.days ? field("Leaves", input("departure", "06:00", { required: "" })) : []),
      can.days ? html("div", { class: "row days" }, dayBoxes(DAILY)) : [],
      row(submit("Add", { class: "main" }), button("Close", () => this.endTrain()))));
    this.drawRoute();
    byId("find").focus();
  }

  addYard(id) {
    if (this.newTrain.yards.at(-1) !== id) this.newTrain.yards.push(id);
    this.drawRoute();
  }

  drawRoute() {
    const { yards, route } = this.newTrain;
    const remove = (n) => {
      yards.splice(n, 1);
      this.drawRoute();
    };
    redraw(route, yards.length ? yards.map((id, n) => button(`${this.app.names.get(id)} ×`, () => remove(n), { title: "Take it off the route" })) : quiet("No yard yet."));
    this.app.map.light({ lines: [yards], marks: yards });
  }

  endTrain(kind, id) {
    this.newTrain = null;
    this.app.pick(kind, id);
  }
}
