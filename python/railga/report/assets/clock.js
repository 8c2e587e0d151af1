// For plans in minutes: a time-distance diagram of any line, train or trip, and a yard's day.

import { amount, byId, fill, html, largest, shortened, svg } from "./dom.js";

const DAY = 1440;
const NAMES_WIDTH = 104;
const two = (number) => String(number).padStart(2, "0");
const clockText = (minutes) => `day ${Math.floor(minutes / DAY) + 1} ${two(Math.floor((minutes % DAY) / 60))}:${two(minutes % 60)}`;
const linkKey = (a, b) => JSON.stringify([a, b]);

// The frame that both charts share: names at the left, and hours that scroll if the period is long.
class HourChart {
  constructor(holder, period, height) {
    const room = Math.max(holder.clientWidth - NAMES_WIDTH - 34, 160);
    Object.assign(this, { holder, period, height, width: period <= 2 * DAY ? room : Math.min((300 * period) / DAY, 30000) });
  }

  x(minutes) {
    return (this.width * minutes) / this.period;
  }

  // What runs past the end of the period is drawn again, a period earlier.
  laps(from, to) {
    const first = Math.floor(from / this.period);
    return Array.from({ length: Math.min(Math.floor(to / this.period) - first + 1, 50) }, (_, lap) => (first + lap) * this.period);
  }

  show(names, marks, focus) {
    const { period, width, height } = this;
    const step = [1, 5, 15, 60, 120, 180, 360, 720].find((minutes) => this.x(minutes) >= 44) ?? DAY * Math.ceil(44 / this.x(DAY));
    const ticks = Array.from({ length: Math.floor(period / step) + 1 }, (_, n) => n * step);
    const label = (time) => (time % DAY || period <= DAY ? clockText(time).slice(-5) : `day ${time / DAY + 1}`);
    const frame = html("div", { class: "frame" },
      svg("svg", { class: "chart names", width: NAMES_WIDTH, height },
        names.map(([name, y]) => svg("text", { x: NAMES_WIDTH - 2, y: y + 4, "text-anchor": "end" }, shortened(name, 15), svg("title", {}, name)))),
      svg("svg", { class: "chart", width: width + 32, height, viewBox: `-16 0 ${width + 32} ${height}` },
        names.map(([, y]) => svg("line", { class: "grid", x1: 0, x2: width, y1: y, y2: y })),
        ticks.map((time) => [
          svg("line", { class: time % DAY ? "grid" : "midnight", x1: this.x(time), x2: this.x(time), y1: 18, y2: height - 4 }),
          svg("text", { x: this.x(time), y: 11, "text-anchor": "middle" }, label(time % period)),
        ]),
        svg("svg", { width, height }, marks)));
    this.holder.replaceChildren(frame);
    if (focus !== undefined) frame.scrollLeft = this.x(focus % period) - 60;
  }
}

export class ClockView {
  constructor(picture, onPick) {
    Object.assign(this, picture.clock, { onPick, lit: new Set(), own: null });
    this.names = new Map(picture.places.map((place) => [place.id, place.name ?? place.id]));
    this.distances = new Map(picture.tracks.flatMap(({ ends: [a, b], distance }) => [[linkKey(a, b), distance], [linkKey(b, a), distance]]));
    byId("clock").hidden = false;
    if (this.period !== DAY) byId("day-title").textContent = "A yard over the period";
    const served = picture.places.filter((place) => place.weight).sort((a, b) => b.weight - a.weight);
    fill(byId("yard"), { onchange: () => this.drawDay() }, served.map(({ id }) => html("option", { value: id }, shortened(this.names.get(id), 40))));
    fill(byId("route"), { onchange: () => this.drawGraph() }, [
      html("option", { value: "own", hidden: "" }),
      this.lines.map((line, n) => html("option", { value: n }, this.lineName(line))),
    ]);
    byId("route").value = 0;
    addEventListener("resize", () => [this.drawGraph(), this.drawDay()]);
  }

  lineName(line) {
    return [line[0], line.at(-1)].map((id) => shortened(this.names.get(id), 24)).join(" - ");
  }

  // A train or a trip becomes the line. A yard gets its day.
  light(item) {
    const isYard = item?.kind === "yard";
    this.lit = new Set(!item || isYard ? [] : item.kind === "train" ? [item.id] : item.related.map(([, id]) => id));
    if (isYard && item.related.length) byId("yard").value = item.id;
    if (item?.lines.length && !isYard) {
      this.own = item.lines.flatMap((line, n) => line.slice(n ? 1 : 0));
      Object.assign(byId("route").options[0], { hidden: false, selected: true, text: `The way of ${item.kind} ${shortened(item.id, 24)}` });
    }
    this.drawGraph();
    this.drawDay();
  }

  drawGraph() {
    const line = byId("route").value === "own" ? this.own : this.lines[byId("route").value];
    if (!line) return byId("graph").replaceChildren(html("p", { class: "quiet" }, "No train runs."));
    const lengths = line.slice(1).map((yard, n) => this.distances.get(linkKey(line[n], yard)));
    const total = lengths.reduce((a, b) => a + b, 0) || 1;
    // No two yards lie so close that their names would overlap.
    const ys = [28];
    for (const length of lengths) ys.push(ys.at(-1) + Math.max((330 * length) / total, 14));
    const places = new Map();
    for (const [a, b] of lengths.flatMap((_, n) => [[n, n + 1], [n + 1, n]])) {
      const key = linkKey(line[a], line[b]);
      places.set(key, [...(places.get(key) ?? []), [ys[a], ys[b]]]);
    }
    const chart = new HourChart(byId("graph"), this.period, ys.at(-1) + 12);
    const strokes = this.trains.flatMap((train) => train.cars.flatMap((cars, n) =>
      (places.get(linkKey(train.path[n], train.path[n + 1])) ?? []).map(([from, to]) =>
        ({ train, n, cars, points: [[train.arrives[n], from], [train.leaves[n], from], [train.arrives[n + 1], to], [train.leaves[n + 1], to]] }))));
    const heaviest = largest(strokes.map((stroke) => stroke.cars)) || 1;
    const lit = strokes.filter(({ train }) => this.lit.has(train.id));
    const marks = strokes.map(({ train, n, cars, points }) => chart.laps(points[0][0], points[3][0]).map((shift) => svg("polyline", {
      class: this.lit.has(train.id) ? "lit" : lit.length ? "dim" : "",
      points: points.map(([time, y]) => `${chart.x(time - shift)},${y}`).join(" "),
      "stroke-width": 1.2 + (2.5 * cars) / heaviest,
      onclick: () => this.onPick("train", train.id),
    }, svg("title", {}, `${train.id} leaves ${this.names.get(train.path[n])} on ${clockText(train.leaves[n])}, with ${amount(cars)} cars`))));
    chart.show(line.map((yard, n) => [this.names.get(yard), ys[n]]), marks, lit[0]?.points[0][0]);
  }

  // The cars that wait in the yard, and under them a row for each train that calls.
  drawDay() {
    const yard = byId("yard").value;
    const calls = this.trains
      .flatMap((train) => train.path.flatMap((id, n) => (id === yard ? [{ train, n, time: train.arrives[n] % this.period }] : [])))
      .sort((a, b) => a.time - b.time);
    const steps = this.waitingSteps(Object.hasOwn(this.waits, yard) ? this.waits[yard] : []);
    const peak = Math.max(largest(steps.map(([, cars]) => cars)), 0);
    const top = peak ? 132 : 28;
    const chart = new HourChart(byId("day"), this.period, top + 14 * calls.length);
    const area = steps.map(([time, cars]) => `H${chart.x(time)}V${114 - (86 * cars) / peak}`).join("");
    const marks = calls.map(({ train, n }, row) => {
      const [from, to, last] = [train.arrives[n], train.leaves[n], train.path.length - 1];
      const what = n === 0 ? "starts" : n === last ? "ends" : to > from ? `stands for ${to - from} minutes from` : "passes";
      return chart.laps(from, to).map((shift) => svg("rect", {
        class: this.lit.has(train.id) ? "call lit" : "call",
        x: chart.x(from - shift) - 2, y: top + 14 * row - 4, width: chart.x(to - from) + 4, height: 8, rx: 2,
        onclick: () => this.onPick("train", train.id),
      }, svg("title", {}, `${train.id} ${what} ${clockText(from % this.period)}`)));
    });
    const names = calls.map(({ train, n }, row) => [train.id + (n === 0 ? " starts" : n === train.path.length - 1 ? " ends" : ""), top + 14 * row]);
    if (peak) names.push([`${amount(Math.round(peak) || peak)} cars wait`, 28], ["0", 114]);
    chart.show(names, [peak ? svg("path", { class: "waiting", d: `M0 114${area}H${chart.width}V114` }) : [], marks]);
  }

  // Each time at which the number of waiting cars changes, with the new number.
  waitingSteps(waits) {
    let cars = 0;
    const changes = [];
    for (const [begins, minutes, count] of waits) {
      cars += count * Math.floor((begins + minutes) / this.period);
      changes.push([begins, count], [(begins + minutes) % this.period, -count]);
    }
    const steps = new Map([[0, cars]]);
    for (const [time, count] of changes.sort((a, b) => a[0] - b[0])) {
      cars += count;
      steps.set(time, cars);
    }
    return [...steps];
  }
}
