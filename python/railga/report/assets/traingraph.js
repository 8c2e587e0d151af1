// The time-distance diagram of one line: its track and closures, and each train with its colour, label and meets.

import { cars, largest, shortened, svg } from "./dom.js";
import { HourChart } from "./hours.js";

const COLOURS = ["#1f68b5", "#c2570c", "#1a7f4b", "#8a3fb0", "#b3264d", "#0b7f8c", "#806400", "#4a52d1", "#5b7a12", "#b5369a", "#7a4a2b", "#39485a"];
const LETTER_WIDTH = 7;
const linkKey = (a, b) => JSON.stringify([a, b]);
const eitherWay = ([a, b]) => [linkKey(a, b), linkKey(b, a)];

// The y of each yard. No two lie so close that their names would overlap, and no two sidings so that meets would.
function levels(line, view) {
  const distances = new Map(view.tracks.flatMap(({ ends, distance }) => eitherWay(ends).map((key) => [key, distance])));
  const sections = new Map(view.single.flatMap(([ends, shares]) => eitherWay(ends).map((key) => [key, shares.length + 1])));
  const keys = line.slice(1).map((yard, n) => linkKey(line[n], yard));
  const total = keys.reduce((sum, key) => sum + distances.get(key), 0) || 1;
  const ys = [32];
  for (const key of keys) ys.push(ys.at(-1) + Math.max(((view.height ?? 380) * distances.get(key)) / total, 14, 7 * (sections.get(key) ?? 0)));
  return ys;
}

// A train's passages over the line: the links that follow each other there, as one list of points and its halts.
function passages(train, places) {
  const found = [];
  for (const [n, aboard] of train.cars.entries()) {
    for (const [from, to] of places(train.path[n], train.path[n + 1])) {
      const halts = train.halts.filter((halt) => halt.link === n).map((halt) => ({ ...halt, y: from + (to - from) * halt.share }));
      let passage = found.find((each) => each.last === n - 1 && each.points.at(-1)[1] === from);
      if (!passage) {
        passage = { first: n, points: [[train.arrives[n], from]], halts: [], cars: 0 };
        found.push(passage);
      }
      const waits = halts.filter((halt) => halt.share).flatMap(({ arrives, leaves, y }) => [[arrives, y], [leaves, y]]);
      passage.points.push([train.leaves[n], from], ...waits, [train.arrives[n + 1], to], [train.leaves[n + 1], to]);
      passage.halts.push(...halts);
      Object.assign(passage, { last: n, cars: Math.max(passage.cars, aboard) });
    }
  }
  return found;
}

// Finds a place on each line where its label covers no other.
class Labels {
  constructor(chart) {
    Object.assign(this, { chart, taken: new Set() });
  }

  cells(x, y, width) {
    const columns = Array.from({ length: Math.ceil(width / 10) + 1 }, (_, n) => Math.floor(x / 10) + n);
    return columns.flatMap((column) => [0, 1].map((row) => `${column} ${Math.floor(y / 7) + row}`));
  }

  place(name, points) {
    const text = shortened(name, 16);
    const width = LETTER_WIDTH * text.length;
    const spots = points.slice(1).flatMap(([x, y], n) => [0.15, 0.5, 0.85].map((share) =>
      [points[n][0] + share * (x - points[n][0]) + 4, points[n][1] + share * (y - points[n][1]) + (y < points[n][1] ? 9 : -2)]));
    const shown = spots.filter(([x]) => x >= 0 && x + width <= this.chart.width);
    const spot = shown.find(([x, y]) => this.cells(x, y, width).every((cell) => !this.taken.has(cell)));
    if (!spot) return [];
    for (const cell of this.cells(...spot, width)) this.taken.add(cell);
    return svg("text", { x: spot[0], y: spot[1] }, text);
  }
}

function drawGround(chart, places, view) {
  const band = (style, x, width, [from, to], title) =>
    svg("rect", { class: style, x, width, y: Math.min(from, to), height: Math.abs(to - from) }, title ? svg("title", {}, title) : []);
  const single = view.single.flatMap(([ends, shares]) => places(...ends).map(([from, to]) => [
    band("single", 0, chart.width, [from, to]),
    shares.map((share) => from + (to - from) * share).map((y) => svg("line", { class: "siding", x1: 0, x2: chart.width, y1: y, y2: y })),
  ]));
  const closures = view.closures.flatMap(([ends, start, minutes]) => places(...ends).map((span) => chart.laps(start, start + minutes - 1).map((shift) =>
    band("closure", chart.x(start - shift), chart.x(minutes), span, `Closed from ${chart.clockText(start)} until ${chart.clockText(start + minutes)}`))));
  return [single, closures];
}

export function drawTrainGraph(holder, line, view) {
  const ys = levels(line, view);
  const spans = new Map();
  for (const [a, b] of line.slice(1).flatMap((_, n) => [[n, n + 1], [n + 1, n]])) {
    const key = linkKey(line[a], line[b]);
    spans.set(key, [...(spans.get(key) ?? []), [ys[a], ys[b]]]);
  }
  const places = (a, b) => spans.get(linkKey(a, b)) ?? [];
  const chart = new HourChart(holder, view, ys.at(-1) + 16, view.zoom);
  // Colours go round the trains of this line, and those that are lit get their labels first.
  const trains = view.trains.map((train) => ({ train, its: passages(train, places), isLit: view.lit.has(train.id) }))
    .filter(({ its }) => its.length).map((each, n) => ({ ...each, colour: COLOURS[n % COLOURS.length] })).sort((a, b) => b.isLit - a.isLit);
  const heaviest = largest(trains.flatMap(({ its }) => its.map((passage) => passage.cars))) || 1;
  const labels = new Labels(chart);
  const draw = ({ train, isLit, colour }, passage, start) => chart.laps(start + passage.points[0][0], start + passage.points.at(-1)[0]).map((shift) => {
    const x = (time) => chart.x(start + time - shift);
    const points = passage.points.map(([time, y]) => [x(time), y]);
    const leaves = `${view.names.get(train.path[passage.first])} on ${chart.clockText(start + train.leaves[passage.first])}`;
    return svg("g", { class: `train${isLit ? " lit" : trains[0].isLit ? " dim" : ""}`, color: colour, "data-train": train.id, onclick: () => view.onPick("train", train.id) },
      view.isDraggable ? svg("path", { class: "grip", d: `M${points.join("L")}` }) : [],
      svg("polyline", { points: points.join(" "), "stroke-width": 1.2 + (1.6 * passage.cars) / heaviest },
        svg("title", {}, `${train.id} leaves ${leaves}, with up to ${cars(passage.cars)} cars`)),
      passage.halts.map(({ arrives, leaves: until, y, text }) => svg("circle", { class: "meet", cx: x((arrives + until) / 2), cy: y, r: 3 },
        svg("title", {}, `${train.id} ${text}, from ${chart.clockText(start + arrives)}`))),
      labels.place(train.id, points));
  });
  const marks = trains.map((each) => each.its.map((passage) => each.train.starts.map((start) => draw(each, passage, start))));
  const [first] = trains;
  const focus = first?.isLit ? first.train.starts[0] + first.its[0].points[0][0] : undefined;
  chart.show(line.map((yard, n) => [view.names.get(yard), ys[n]]), marks.reverse(), { focus, ground: drawGround(chart, places, view) });
  return chart;
}
