// The panel on the picked item, with what can be done to it; and the forms that take a row of yards.

import { byId, html } from "./dom.js";
import { Panel } from "./panel.js";
import { button, field, form, input, proposal, quiet, redraw, row, submit } from "./parts.js";
import { get } from "./server.js";

const WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
const TRAIN_HELP = "Between them it takes the shortest open way.";
const DAILY = [1, 2, 3, 4, 5, 6, 7];

const dayBoxes = (days) => WEEKDAYS.map((name, n) =>
  html("label", {}, input(name, n + 1, { type: "checkbox", ...(days.includes(n + 1) ? { checked: "" } : {}) }), name));
const daysOf = (values) => WEEKDAYS.filter((name) => name in values).join(" ");

export class ActionPanel extends Panel {
  constructor(app) {
    super((kind, id) => app.pick(kind, id));
    Object.assign(this, { app, picking: null });
  }

  light(item) {
    if (this.picking) return;
    if (!item) return redraw(byId("detail"), this.overview());
    const actions = this.app.preview ? [] : (this[`${item.kind}Actions`]?.(item) ?? []).flat();
    const line = (tag) => (cells) => html("tr", {}, cells.map((text) => html(tag, {}, text)));
    const calls = item.calls?.length ? html("table", { id: "calls" }, line("th")(["Yard", "Arrives", "Leaves"]), item.calls.map(line("td"))) : [];
    redraw(byId("detail"), this.detail(item, [actions.length ? html("div", { class: "actions" }, actions) : [], calls].flat()));
  }

  trainActions({ id, departure_text: leaves, days, marks }) {
    const { app } = this;
    const { can } = app.setup;
    const edit = (kind, values) => app.edit({ edit: kind, train: id, ...values });
    const reroute = () => this.pickYards([...marks], `Another route for ${id}`, TRAIN_HELP, [], "Set route",
      async (_, yards) => (await edit("reroute_train", { yards })) && ["train", id]);
    const isLocked = app.state.locked.includes(id);
    const lock = () => app.act("lock", { trains: isLocked ? app.state.locked.filter((each) => each !== id) : [...app.state.locked, id] });
    return [
      can.time ? form((values) => edit("retime_train", values),
        row(field("Leaves", input("departure", leaves, { class: "time", required: "" })), submit("Set time"))) : [],
      can.days ? form((values) => edit("set_days", { days: daysOf(values) }), html("div", { class: "row days" }, dayBoxes(days), submit("Set days"))) : [],
      can.design ? form((values) => edit("extend_train", values),
        row(input("destination", "", { class: "grow", list: "yard-names", required: "", placeholder: "A further yard", "aria-label": "Extend to this yard" }), submit("Extend"), button("Route…", reroute))) : [],
      row(html("label", {}, input("locked", "", { type: "checkbox", onchange: lock, ...(isLocked ? { checked: "" } : {}) }), "Locked for Optimise"),
        can.design ? button("Cancel train", () => edit("cancel_train")) : []),
    ];
  }

  blockActions(item) {
    const { marks, traffic_class } = item;
    const close = () => this.app.edit({ edit: "close_block", origin: marks[0], destination: marks.at(-1), class: traffic_class });
    return this.choices(item, "Move to other trains…", "No other train goes its way. Add one, or extend one.", this.app.setup.can.sort ? button("Close block", close) : []);
  }

  shipmentActions(item) {
    const { id, marks } = item;
    const own = () => this.pickYards([], `Another way for shipment ${id}`, "These sort it between its ends; with none it goes direct. Any blocks that this needs are opened.", [], "Send it",
      async (_, yards) => (await this.app.edit({ edit: "reroute_shipment", shipment: id, via: [marks[0], ...yards, marks.at(-1)] })) && ["shipment", id]);
    return this.choices(item, "Reroute…", "The present blocks offer no other way.", button("Pick its yards…", own));
  }

  yardActions({ id }) {
    return this.app.setup.can.design ? [row(button("Start a train here", () => this.beginTrain([id])))] : [];
  }

  choices({ kind, id }, text, none, more) {
    const list = html("div", { id: "choices" });
    const ask = () => this.app.attempt(async () => {
      redraw(list, quiet("Costing the best choices…"));
      const found = await get("choices", { version: this.app.version, kind, id }).finally(() => redraw(list));
      redraw(list, found.length ? found.map((offer) => proposal(this.app, offer)) : quiet(none));
    });
    return [row(button(text, ask), more), list];
  }

  beginTrain(yards = []) {
    const { can } = this.app.setup;
    const names = this.items.get("train") ?? new Map();
    let number = 1;
    while (names.has(`N${number}`)) number += 1;
    const send = async (values) => {
      const times = can.days ? { departure: values.departure, days: daysOf(values) || "none" } : {};
      return (await this.app.edit({ edit: "add_train", train: values.train, yards, ...times })) && ["train", values.train.trim()];
    };
    const fields = [
      html("div", { class: "fields" },
        field("Name", input("train", `N${number}`, { required: "" })),
        can.days ? field("Leaves", input("departure", "06:00", { required: "" })) : []),
      can.days ? [html("div", { class: "row days" }, dayBoxes(DAILY))] : [],
    ];
    this.pickYards(yards, "A new train", TRAIN_HELP, fields.flat(), "Add", send);
  }

  // While this form is open, picking a yard adds it to `yards`. `send` gives the item to pick next, if it succeeds.
  pickYards(yards, title, help, fields, verb, send) {
    const route = html("div", { class: "chips", id: "new-route" });
    this.picking = { yards, route };
    const finish = async (values) => {
      const next = await send(values, yards);
      if (next) this.endPicking(...next);
    };
    redraw(byId("detail"), form(finish,
      html("h2", {}, title),
      quiet(`Pick its yards in order: on the map, in a table, or with the box above. ${help}`),
      route,
      ...fields,
      row(submit(verb, { class: "main" }), button("Close", () => this.endPicking()))));
    this.drawRoute();
    byId("find").focus();
  }

  addYard(id) {
    if (this.picking.yards.at(-1) !== id) this.picking.yards.push(id);
    this.drawRoute();
  }

  drawRoute() {
    const { yards, route } = this.picking;
    const remove = (n) => {
      yards.splice(n, 1);
      this.drawRoute();
    };
    redraw(route, yards.length ? yards.map((id, n) => button(`${this.app.names.get(id)} ×`, () => remove(n), { title: "Take it off the route" })) : quiet("No yard yet."));
    this.app.map.light({ lines: [yards], marks: yards });
  }

  endPicking(kind, id) {
    this.picking = null;
    this.app.pick(kind, id);
  }
}
