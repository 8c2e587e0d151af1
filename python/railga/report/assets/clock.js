// For plans in minutes: a time-distance diagram of any line, train or trip, and a yard's day.

import { byId, cars, fill, html, largest, shortened, svg } from "./dom.js";
import { DAY, HourChart } from "./hours.js";
import { drawTrainGraph } from "./traingraph.js";

const MOST_ZOOM = 16;

export class ClockView {
  constructor(picture, onPick) {
    Object.assign(this, picture.clock, { onPick, lit: new Set(), own: null, zoom: 1, tracks: picture.tracks });
    this.names = new Map(picture.places.map((place) => [place.id, place.name ?? place.id]));
    byId("clock").hidden = false;
    if (this.period !== DAY) byId("day-title").textContent = this.is_week ? "A yard's week" : "A yard over the period";
    const served = picture.places.filter((place) => place.weight).sort((a, b) => b.weight - a.weight);
    fill(byId("yard"), { onchange: () => this.drawDay() }, served.map(({ id }) => html("option", { value: id }, shortened(this.names.get(id), 40))));
    fill(byId("route"), { onchange: () => this.drawGraph() }, [
      html("option", { value: "own", hidden: "" }),
      this.lines.map((line, n) => html("option", { value: n }, this.lineName(line))),
    ]);
    byId("route").value = 0;
    byId("wider").onclick = () => this.zoomBy(2);
    byId("narrower").onclick = () => this.zoomBy(0.5);
    byId("single-key").hidden = !this.single.length;
    byId("closure-key").hidden = !this.closures.length;
    addEventListener("resize", () => [this.drawGraph(), this.drawDay()]);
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

  // A train or a trip becomes the line. A yard gets its day.
  light(item) {
    const isYard = item?.kind === "yard";
    this.lit = new Set(!item || isYard ? [] : item.kind === "train" ? [item.id] : item.related.filter(([kind]) => kind === "train").map(([, id]) => id));
    if (isYard && [...byId("yard").options].some(({ value }) => value === item.id)) byId("yard").value = item.id;
    if (item?.lines.length && this.lit.size) {
      this.own = item.lines.flatMap((line, n) => line.slice(n ? 1 : 0));
      Object.assign(byId("route").options[0], { hidden: false, selected: true, text: `The way of ${item.kind} ${shortened(item.id, 24)}` });
    }
    this.drawGraph();
    this.drawDay();
  }

  drawGraph() {
    const line = byId("route").value === "own" ? this.own : this.lines[byId("route").value];
    if (!line) return byId("graph").replaceChildren(html("p", { class: "quiet" }, "No train runs."));
    drawTrainGraph(byId("graph"), line, this);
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
