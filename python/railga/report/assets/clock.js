// For plans in minutes: a time-distance diagram of any line, train or trip, and a yard's day.

import { byId, cars, html, largest, shortened, svg } from "./dom.js";
import { DAY, HourChart } from "./hours.js";
import { drawTrainGraph } from "./traingraph.js";

const MOST_ZOOM = 16;

export class ClockView {
  constructor(onPick) {
    Object.assign(this, { onPick, lit: new Set(), own: null, zoom: 1 });
    byId("clock").hidden = false;
    byId("yard").onchange = () => this.drawDay();
    byId("route").onchange = () => this.drawGraph();
    byId("wider").onclick = () => this.zoomBy(2);
    byId("narrower").onclick = () => this.zoomBy(0.5);
    addEventListener("resize", () => this.trains && [this.drawGraph(), this.drawDay()]);
  }

  // It is drawn by `light`. A later picture keeps the line and the yard that were chosen.
  show(picture) {
    const [line, yard, ownText] = [this.line(), byId("yard").value, byId("route").selectedOptions[0]?.text];
    Object.assign(this, picture.clock, { tracks: picture.tracks });
    this.names = new Map(picture.places.map((place) => [place.id, place.name ?? place.id]));
    byId("day-title").textContent = this.period === DAY ? "A yard's day" : this.is_week ? "A yard's week" : "A yard over the period";
    const served = picture.places.filter((place) => place.weight).sort((a, b) => b.weight - a.weight);
    byId("yard").replaceChildren(...served.map(({ id }) => html("option", { value: id }, shortened(this.names.get(id), 40))));
    if (served.some(({ id }) => id === yard)) byId("yard").value = yard;
    byId("route").replaceChildren(html("option", { value: "own", hidden: "" }), ...this.lines.map((each, n) => html("option", { value: n }, this.lineName(each))));
    const at = line ? this.lines.findIndex((each) => String(each) === String(line)) : 0;
    byId("route").value = at;
    if (at < 0) this.ownLine(line, ownText);
    byId("single-key").hidden = !this.single.length;
    byId("closure-key").hidden = !this.closures.length;
    return this;
  }

  line() {
    return byId("route").value === "own" ? this.own : this.lines?.[byId("route").value];
  }

  ownLine(line, text) {
    this.own = line;
    Object.assign(byId("route").options[0], { hidden: false, selected: true, text });
  }

  zoomBy(factor) {
    const frame = () => byId("graph").firstChild;
    const middle = (frame().scrollLeft + frame().clientWidth / 2) / frame().scrollWidth;
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    this.drawGraph();
    frame().scrollLeft = middle * frame().scrollWidth - frame().clientWidth / 2;
  }

  lineName(line) {
    return [line[0], line.at(-1)].map((id) => shortened(this.names.get(id), 24)).join(" - ");
  }

  // A train or a trip becomes the line, unless the view `stays`. A yard gets its day.
  light(item, stays = false) {
    const isYard = item?.kind === "yard";
    this.lit = new Set(!item || isYard ? [] : item.kind === "train" ? [item.id] : item.related.filter(([kind]) => kind === "train").map(([, id]) => id));
    if (isYard && [...byId("yard").options].some(({ value }) => value === item.id)) byId("yard").value = item.id;
    const joins = item?.lines.every((line, n) => !n || line[0] === item.lines[n - 1].at(-1));
    if (joins && item.lines.length && this.lit.size && !stays) {
      this.ownLine(item.lines.flatMap((line, n) => line.slice(n ? 1 : 0)), `The way of ${item.kind} ${shortened(item.id, 24)}`);
    }
    const { scrollLeft, scrollTop } = byId("graph").firstChild ?? {};
    this.drawGraph();
    if (stays) Object.assign(byId("graph").firstChild, { scrollLeft, scrollTop });
    this.drawDay();
  }

  drawGraph() {
    const line = this.line();
    if (!line) return byId("graph").replaceChildren(html("p", { class: "quiet" }, "No train runs."));
    this.chart = drawTrainGraph(byId("graph"), line, this);
  }

  // The cars that wait in the yard, and under them a row for each train that calls.
  drawDay() {
    const yard = byId("yard").value;
    const calls = this.trains
      .flatMap((train) => train.path.flatMap((id, n) => (id === yard ? [{ train, n, time: train.arrives[n] % (this.is_week ? DAY : this.period) }] : [])))
      .sort((a, b) => a.time - b.time);
    const steps = this.waitingSteps(Object.hasOwn(this.waits, yard) ? this.waits[yard] : []);
    const peak = Math.max(largest(steps.map(([, count]) => count)), 0);
    const top = peak ? 132 : 28;
    const chart = new HourChart(byId("day"), this, top + 14 * calls.length);
    const area = steps.map(([time, count]) => `H${chart.x(time)}V${114 - (86 * count) / peak}`).join("");
    const marks = calls.map(({ train, n }, row) => train.starts.map((start) => {
      const [from, to, last] = [start + train.arrives[n], start + train.leaves[n], train.path.length - 1];
      const what = n === 0 ? "starts" : n === last ? "ends" : to > from ? `stands for ${to - from} minutes from` : "passes";
      return chart.laps(from, to).map((shift) => svg("rect", {
        class: this.lit.has(train.id) ? "call lit" : "call",
        x: chart.x(from - shift) - 2, y: top + 14 * row - 4, width: chart.x(to - from) + 4, height: 8, rx: 2,
        onclick: () => this.onPick("train", train.id),
      }, svg("title", {}, `${train.id} ${what} ${chart.clockText(from % this.period)}`)));
    }));
    const names = calls.map(({ train, n }, row) => [train.id + (n === 0 ? " starts" : n === train.path.length - 1 ? " ends" : ""), top + 14 * row]);
    if (peak) names.push([`${cars(Math.round(peak) || peak)} cars wait`, 28], ["0", 114]);
    chart.show(names, [peak ? svg("path", { class: "waiting", d: `M0 114${area}H${chart.width}V114` }) : [], marks]);
  }

  // Each time at which the number of waiting cars changes, with the new number.
  waitingSteps(waits) {
    let waiting = 0;
    const changes = [];
    for (const [begins, minutes, count] of waits) {
      waiting += count * Math.floor((begins + minutes) / this.period);
      changes.push([begins, count], [(begins + minutes) % this.period, -count]);
    }
    const steps = new Map([[0, waiting]]);
    for (const [time, count] of changes.sort((a, b) => a[0] - b[0])) {
      waiting += count;
      steps.set(time, waiting);
    }
    return [...steps];
  }
}
