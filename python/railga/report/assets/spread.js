// A simulation's two charts: the spread of transit times, and the cars that wait in a yard.

import { byId, cars, fill, formats, html, largest, shortened, svg } from "./dom.js";

const LEFT = 56;
// So many of the slowest cars, as a share, are beyond the end of the axis.
const TAIL = 0.002;

// Bars for one series and a stepped line for the other, over an axis from `first` in steps of `step`.
function steppedChart({ width, bars, line, lineStyle, first, step, every, title, ground = () => [] }) {
  const [height, top, bottom] = [210, 12, 186];
  const peak = Math.max(largest(bars), largest(line)) || 1;
  const x = (n) => LEFT + ((width - LEFT - 14) * n) / bars.length;
  const y = (value) => bottom - ((bottom - top) * value) / peak;
  const ticks = Array.from({ length: Math.floor((bars.length - first) / every) + 1 }, (_, n) => n * every);
  return svg("svg", { class: "chart", viewBox: `0 0 ${width} ${height}`, role: "img" },
    [0, peak / 2, peak].map((value) => [
      svg("line", { class: "grid", x1: LEFT, x2: x(bars.length), y1: y(value), y2: y(value) }),
      svg("text", { x: LEFT - 6, y: y(value) + 4, "text-anchor": "end" }, formats[peak < 20 ? 1 : 0].format(value)),
    ]),
    bars.map((value, n) => svg("rect", { class: "cars", x: x(n), width: (x(1) - x(0)) * 0.9, y: y(value), height: bottom - y(value) }, svg("title", {}, title(n)))),
    ground(x, top, bottom),
    svg("path", { class: lineStyle, d: line.map((value, n) => `${n ? "V" : `M${x(0)} `}${y(value)}H${x(n + 1)}`).join("") }),
    ticks.map((n) => svg("text", { x: x(n + first / 2), y: height - 8, "text-anchor": "middle" }, String(first + n * step))));
}

// `hours` has, for each whole hour of transit, the cars and those that are planned so.
export function drawSpread(hours) {
  if (!hours.length) return byId("spread").replaceChildren(html("p", { class: "quiet" }, "No car is counted."));
  const total = hours.reduce((sum, [count]) => sum + count, 0);
  let [end, beyond] = [hours.length, 0];
  while (end > 1 && beyond + Math.max(...hours[end - 1]) < TAIL * total) beyond += Math.max(...hours[--end]);
  const step = [1, 2, 3, 4, 6, 12].find((each) => end / each <= 60) ?? 24;
  const [bars, line] = [0, 1].map((side) => Array.from({ length: Math.ceil(end / step) }, (_, n) =>
    hours.slice(n * step, (n + 1) * step).reduce((sum, pair) => sum + pair[side], 0)));
  const reached = (share) => {
    let sum = 0;
    return 1 + hours.findIndex(([count]) => {
      sum += count;
      return sum >= share * total;
    });
  };
  const title = (n) => `${n * step} to ${(n + 1) * step} h: ${cars(bars[n])} cars, and ${cars(line[n])} in the plan`;
  const every = [1, 2, 3, 6, 12, 24, 48, 168].map((each) => each / step).find((each) => Number.isInteger(each) && bars.length / each <= 12) ?? 14;
  byId("spread").replaceChildren(
    steppedChart({ width: 620, bars, line, lineStyle: "planned", first: 0, step, every, title }),
    html("p", { class: "quiet" }, `Cars by hours from release to arrival; the line is the plan. Half take under ${reached(0.5)} h, 90% under ${reached(0.9)} h and 99% under ${reached(0.99)} h.`));
}

export class Waiting {
  // `yards` has, for each yard at which cars wait: its id, its name, its cars by day, and its backlog by day.
  constructor(yards, [firstCounted, lastCounted]) {
    const sum = (side) => (yards[0]?.[side] ?? []).map((_, day) => yards.reduce((total, yard) => total + yard[side][day], 0));
    Object.assign(this, { yards: [[null, "All yards", sum(2), sum(3)], ...yards], firstCounted, lastCounted, box: byId("waiting-yard") });
    this.box.replaceChildren(...this.yards.map(([, name], n) => html("option", { value: n }, shortened(name, 40))));
    fill(this.box, { onchange: () => this.draw() }, []);
  }

  light(item) {
    const at = this.yards.findIndex(([id]) => item?.marks.length === 1 && id === item.marks[0]);
    if (at >= 0 || !item) this.box.value = Math.max(at, 0);
    this.draw();
  }

  draw() {
    const [, , bars, line] = this.yards[this.box.value];
    if (!bars.length) return byId("waiting").replaceChildren(html("p", { class: "quiet" }, "No car waits."));
    const ground = (x, top, bottom) => [[0, this.firstCounted - 1], [this.lastCounted, bars.length]].map(([from, to]) =>
      svg("rect", { class: "uncounted", x: x(from), width: x(to) - x(from), y: top, height: bottom - top }));
    const title = (n) => `Day ${n + 1}: ${cars(bars[n])} cars, with a backlog of ${cars(line[n])}`;
    byId("waiting").replaceChildren(
      steppedChart({ width: 1240, bars, line, lineStyle: "backlog", first: 1, step: 1, every: 7 * Math.ceil(bars.length / 140), title, ground }),
      html("p", { class: "quiet" }, "Mean cars in the yard on each day. The line is the backlog: those that have found no room, or stand in a queue. Cars released on the pale days do not count."));
  }
}
