// The frame of a chart in minutes: names at the left, and hours that scroll if the period is long.

import { html, shortened, svg } from "./dom.js";

export const DAY = 1440;
const NAMES_WIDTH = 124;
const WEEKDAYS = ["Mo", "Tu", "We", "Th", "Fr", "Sa", "Su"];
const two = (number) => String(number).padStart(2, "0");

export class HourChart {
  constructor(holder, { period, is_week: isWeek }, height, zoom = 1) {
    const room = Math.max(holder.clientWidth - NAMES_WIDTH - 50, 160);
    const width = Math.min(zoom * Math.max(room, period <= 2 * DAY ? 0 : (150 * period) / DAY), 30000);
    Object.assign(this, { holder, period, isWeek, height, width });
  }

  x(minutes) {
    return (this.width * minutes) / this.period;
  }

  dayText(minutes) {
    return this.isWeek ? WEEKDAYS[Math.floor(minutes / DAY) % 7] : `day ${Math.floor(minutes / DAY) + 1}`;
  }

  clockText(minutes) {
    return `${this.dayText(minutes)} ${two(Math.floor((minutes % DAY) / 60))}:${two(minutes % 60)}`;
  }

  // What runs past the end of the period is drawn again, a period earlier.
  laps(from, to) {
    const first = Math.floor(from / this.period);
    return Array.from({ length: Math.min(Math.floor(to / this.period) - first + 1, 50) }, (_, lap) => (first + lap) * this.period);
  }

  // `ground` lies under the grid, and `marks` over it.
  show(names, marks, { focus, ground = [] } = {}) {
    const { period, width, height } = this;
    const step = [1, 5, 15, 60, 120, 180, 360, 720].find((minutes) => this.x(minutes) >= 44) ?? DAY * Math.ceil(44 / this.x(DAY));
    const ticks = Array.from({ length: Math.floor(period / step) + 1 }, (_, n) => n * step);
    const label = (time) => (time % DAY || period <= DAY ? this.clockText(time).slice(-5) : this.dayText(time));
    const frame = html("div", { class: "frame" },
      svg("svg", { class: "chart names", width: NAMES_WIDTH, height },
        names.map(([name, y]) => svg("text", { x: NAMES_WIDTH - 2, y: y + 4, "text-anchor": "end" }, shortened(name, 18), svg("title", {}, name)))),
      svg("svg", { class: "chart", width: width + 32, height, viewBox: `-16 0 ${width + 32} ${height}` },
        svg("svg", { width, height }, ground),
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
