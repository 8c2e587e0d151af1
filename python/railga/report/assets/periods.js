// For plans with a clock: time-distance diagrams, and loads by period.

import { amount, byId, fill, html, largest, shortened, svg, words } from "./dom.js";

export class TimeDiagram {
  constructor(diagrams, onPick) {
    Object.assign(this, { diagrams, onPick, lit: () => false });
    byId("periods").hidden = false;
    fill(byId("line"), { onchange: () => this.draw() }, diagrams.map((diagram, n) =>
      html("option", { value: n }, diagram.yards.map(([name]) => shortened(name, 12)).join(" - "))));
    this.draw();
  }

  // Turns to the line that shows most of the item.
  light(item) {
    const parts = item ? [[item.kind, item.id], ...item.related] : [];
    this.lit = (stroke) => parts.some(([kind, id]) => kind === stroke.kind && id === stroke.id);
    const counts = this.diagrams.map((diagram) => diagram.strokes.filter(this.lit).length);
    if (largest(counts) > counts[byId("line").value]) byId("line").value = counts.indexOf(largest(counts));
    this.draw();
  }

  draw() {
    const diagram = this.diagrams[byId("line").value];
    if (!diagram) return byId("diagram").replaceChildren(html("p", { class: "quiet" }, "No service runs."));
    const { yards, periods, strokes } = diagram;
    const [width, height, left, top] = [620, 330, 70, 12];
    const x = (period) => ((width - left - 12) * period) / periods;
    const y = (place) => top + ((height - top - 30) * place) / yards.at(-1)[1];
    const heaviest = largest(strokes.map((stroke) => stroke.load)) || 1;
    const dimmed = strokes.some(this.lit);
    // What runs past the end of the cycle is drawn again, a cycle earlier.
    const laps = ({ points }) => Array.from({ length: Math.ceil(points.at(-1)[0] / periods) }, (_, lap) => lap * periods);
    const lines = strokes.map((stroke) => laps(stroke).map((shift) => svg("polyline", {
      class: this.lit(stroke) ? "lit" : dimmed ? "dim" : "",
      points: stroke.points.map(([period, place]) => `${x(period - shift)},${y(place)}`).join(" "),
      "stroke-width": 1 + (3 * stroke.load) / heaviest,
      onclick: () => this.onPick(stroke.kind, stroke.id),
    }, svg("title", {}, `${stroke.id}: ${amount(stroke.load)} cars`))));
    const ticks = Array.from({ length: periods + 1 }, (_, n) => n).filter((n) => n % Math.ceil(periods / 24) === 0);
    byId("diagram").replaceChildren(svg("svg", { class: "chart", viewBox: `0 0 ${width} ${height}` },
      yards.map(([name, place]) => [
        svg("line", { class: "grid", x1: left, x2: left + x(periods), y1: y(place), y2: y(place) }),
        svg("text", { x: left - 6, y: y(place) + 4, "text-anchor": "end" }, shortened(name, 9)),
      ]),
      ticks.map((period) => [
        svg("line", { class: "grid", x1: left + x(period), x2: left + x(period), y1: top, y2: height - 30 }),
        svg("text", { x: left + x(period), y: height - 12, "text-anchor": "middle" }, period % periods),
      ]),
      svg("svg", { x: left, width: x(periods), height }, lines)));
  }
}

export function drawCalendars(calendars, onPick) {
  const cell = (value, limit, peak) => {
    const use = value / (limit || peak || 1);
    return html("td", {
      class: limit && value >= limit - 1e-6 ? "number full" : "number",
      style: `background:rgba(43,108,176,${0.55 * Math.min(use, 1)})`,
    }, amount(Math.round(value)));
  };
  const draw = () => {
    const { kind, rows } = calendars[byId("load").value];
    const peak = largest(rows.flatMap(([, profile]) => profile.amounts));
    byId("calendar").replaceChildren(html("table", {},
      html("tr", {}, html("th", {}, words(kind)), rows[0][1].amounts.map((_, n) => html("th", { class: "number" }, n)), html("th", { class: "number" }, "Limit")),
      rows.map(([id, { amounts, limits }]) => html("tr", { class: "pickable", onclick: () => onPick(kind, id) },
        html("td", {}, id), amounts.map((value, n) => cell(value, limits[n], peak)),
        html("td", { class: "number quiet" }, limits[0] === null ? "" : amount(limits[0]))))));
  };
  fill(byId("load"), { onchange: draw }, calendars.map(({ rows }, n) => html("option", { value: n }, rows[0][1].name)));
  draw();
}
