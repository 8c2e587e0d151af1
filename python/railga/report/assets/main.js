// Puts the page together, and keeps the map, the panel and the tables on the same picked item.

import { drawConvergence, drawCosts } from "./charts.js";
import { ClockView } from "./clock.js";
import { amount, byId, html } from "./dom.js";
import { Finder } from "./finder.js";
import { NetworkMap } from "./map.js";
import { Panel, drawFigures, notice } from "./panel.js";
import { TimeDiagram, drawCalendars } from "./periods.js";
import { Tables } from "./tables.js";

const { picture, positions, bends, tables, objective, sign, violations, figures, cautions, run } = JSON.parse(byId("data").textContent);
const pick = (kind, id) => light(panel.find(kind, id));
const panel = new Panel(pick).show(picture);

function light(item) {
  for (const view of [map, diagram, clock, tableView, panel]) view?.light(item);
}

const gap = run.bound === undefined ? [] : [["From optimal, at most", `${(100 * Math.abs(1 - run.bound / objective.total) || 0).toFixed(2)}%`]];
const onTime = run.on_time === undefined ? [] : [["On time", `${(Math.floor(1000 * run.on_time) / 10).toFixed(1)}%`]];
drawFigures("figures", [[sign < 0 ? "Profit" : "Total cost", amount(objective.total)], ...gap, ...onTime, ...picture.figures]);
notice("broken", "Broken rules", violations.map((item) => html("button", { class: "breach", onclick: () => light(item) }, item.facts[0])));
notice("", "Cautions", cautions.map(([kind, id, text]) => html("button", { class: "breach", onclick: () => pick(kind, id) }, text)));
drawFigures("usual", figures);
notice("broken", "Warnings", run.warnings ?? []);
notice("", "Dropped from the starting plan", run.notes ?? []);
new Finder(pick).show(picture);
drawCosts(objective, sign);
drawConvergence(run, sign);
const map = new NetworkMap((place) => pick(...(place.pick ?? ["yard", place.id]))).show({ picture, positions, bends }, violations.flatMap((breach) => breach.marks));
const diagram = picture.calendars.length ? new TimeDiagram(picture.diagrams, pick) : null;
if (diagram) drawCalendars(picture.calendars, pick);
const clock = picture.clock && new ClockView(pick).show(picture);
const tableView = new Tables(tables, picture, violations, pick);
addEventListener("keydown", (event) => event.key === "Escape" && pick());
pick();
