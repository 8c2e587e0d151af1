// Puts the page together, and keeps the map, the panel and the tables on the same picked item.

import { drawConvergence, drawCosts, profileChart } from "./charts.js";
import { ClockView } from "./clock.js";
import { amount, byId, fill, html, words } from "./dom.js";
import { Finder } from "./finder.js";
import { NetworkMap } from "./map.js";
import { TimeDiagram, drawCalendars } from "./periods.js";
import { Tables } from "./tables.js";

const { picture, positions, bends, tables, objective, sign, violations, figures, cautions, run } = JSON.parse(byId("data").textContent);
const items = new Map();
for (const item of picture.items) items.set(item.kind, (items.get(item.kind) ?? new Map()).set(item.id, item));

const pick = (kind, id) => light(items.get(kind)?.get(id) ?? null);

function light(item) {
  map.light(item);
  diagram?.light(item);
  clock?.light(item);
  tableView.choose(item);
  byId("detail").replaceChildren(item ? detail(item) : overview());
}

const placeName = (id) => picture.places.find((place) => place.id === id && (place.at || picture.clock))?.name ?? id;

function chips(pairs) {
  return html("div", { class: "chips" }, pairs.map(([kind, id]) => html("button", { onclick: () => pick(kind, id) }, id)));
}

function detail(item) {
  return html("div", {},
    html("h2", {}, item.kind === "breach" ? `Broken rule: ${item.id}` : `${words(item.kind)} ${item.id}`),
    item.facts.map((fact) => html("p", {}, fact)),
    chips(item.related),
    item.profiles.filter((profile) => profile.amounts.length).map((profile, n, all) => profileChart(profile, item.labels, n === all.length - 1)));
}

function overview() {
  const [kind, first] = [...items][0] ?? ["item", new Map()];
  const full = [...picture.tracks, ...picture.places].filter((part) => part.bottleneck);
  return html("div", {},
    html("p", { class: "quiet" }, `Find a ${new Intl.ListFormat("en-GB", { type: "disjunction" }).format(items.keys())} above, or pick it on the map or in a table. Drag to pan, scroll to zoom.`),
    first.size <= 120 ? chips([...first.keys()].map((id) => [kind, id])) : [],
    full.length ? [html("h2", {}, picture.legend[2]), full.slice(0, 40).map((part) => html("p", {}, `${part.ends?.map(placeName).join(" - ") ?? placeName(part.id)}: ${part.text}`))] : []);
}

function notice(style, heading, lines) {
  if (!lines.length) return;
  const box = html("details", { class: style }, html("summary", {}, `${heading}: ${amount(lines.length)}`), lines.map((line) => html("p", {}, line)));
  box.open = style === "broken";
  byId("notices").append(box);
}

const gap = run.bound === undefined ? [] : [["From optimal, at most", `${(100 * Math.abs(1 - run.bound / objective.total) || 0).toFixed(2)}%`]];
fill(byId("figures"), {}, [[sign < 0 ? "Profit" : "Total cost", amount(objective.total)], ...gap, ...picture.figures].map(([name, value]) =>
  html("div", {}, html("dt", {}, name), html("dd", {}, value))));
notice("broken", "Broken rules", violations.map((item) => html("button", { class: "breach", onclick: () => light(item) }, item.facts[0])));
notice("", "Cautions", cautions.map(([kind, id, text]) => html("button", { class: "breach", onclick: () => pick(kind, id) }, text)));
fill(byId("usual"), {}, figures.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))));
notice("broken", "Warnings", run.warnings ?? []);
notice("", "Dropped from the starting plan", run.notes ?? []);
fill(byId("legend"), {}, picture.legend.map((text) => html("li", {}, html("i"), text)));
new Finder(picture, pick);
drawCosts(objective, sign);
drawConvergence(run, sign);
const map = new NetworkMap(picture, positions, bends, violations, (place) => pick(...(place.pick ?? ["yard", place.id])));
const diagram = picture.calendars.length ? new TimeDiagram(picture.diagrams, pick) : null;
if (diagram) drawCalendars(picture.calendars, pick);
const clock = picture.clock && new ClockView(picture, pick);
const tableView = new Tables(tables, picture, violations, pick);
addEventListener("keydown", (event) => event.key === "Escape" && pick());
pick();
