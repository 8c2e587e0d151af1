// Cost by term, convergence, and an item's load against its limits.

import { amount, byId, fill, formats, html, largest, shortened, smallest, svg, words } from "./dom.js";

// Each entry has a name and an amount. Without a `whole`, they have no shares.
export function drawBars(id, entries, whole) {
  const widest = largest(entries.map(([, value]) => Math.abs(value))) || 1;
  byId(id).replaceChildren(...entries.flatMap(([name, value]) => [
    html("span", {}, words(name)),
    html("span", {}, html("i", { style: `width:${(100 * Math.abs(value)) / widest}%` })),
    html("span", { class: "number" }, amount(value)),
    html("span", { class: "number quiet" }, whole ? `${((100 * value) / whole).toFixed(1)}%` : ""),
  ]));
}

export function drawCosts(objective, sign) {
  if (sign < 0) byId("terms").textContent = "Income and cost";
  drawBars("costs", Object.entries(objective).filter(([name]) => name !== "total"), sign > 0 && objective.total);
}

export function drawConvergence(run, sign) {
  const history = run.history ?? [];
  if (!history.length) {
    return fill(byId("convergence"), {}, [html("p", { class: "quiet" }, "This plan has no record of its search.")]);
  }
  const [width, height, left, bottom] = [620, 190, 76, 168];
  const best = history.at(-1)[2];
  // The first plans can be far worse than all later ones, and would flatten the curve.
  const shown = [best, run.bound ?? best, sign * Math.min(sign * history[0][2], sign * best + 0.15 * Math.abs(best))];
  const low = smallest(shown);
  const high = Math.max(largest(shown), low + 1e-6 * Math.abs(low) + 1e-9);
  const end = Math.max(run.seconds ?? 0, history.at(-1)[0], 1e-3);
  const x = (seconds) => left + ((width - left - 20) * seconds) / end;
  const y = (total) => 10 + ((bottom - 20) * (high - Math.max(Math.min(total, high), low))) / (high - low);
  const steps = history.map(([seconds, , total], n) => (n ? `H${x(seconds)}V${y(total)}` : `M${x(seconds)} ${y(total)}`));
  const chart = svg("svg", { class: "chart", viewBox: `0 0 ${width} ${height}` },
    [low, (low + high) / 2, high].map((total) => [
      svg("line", { class: "grid", x1: left, x2: x(end), y1: y(total), y2: y(total) }),
      svg("text", { x: left - 8, y: y(total) + 4, "text-anchor": "end" }, amount(total)),
    ]),
    [0, 0.25, 0.5, 0.75, 1].map((share) =>
      svg("text", { x: x(share * end), y: height - 6, "text-anchor": "middle" }, `${formats[end < 4 ? 2 : 1].format(share * end)} s`)),
    svg("path", { d: `${steps.join("")}H${x(end)}`, fill: "none", stroke: "var(--blue)", "stroke-width": 2 }));
  if (run.bound !== undefined) {
    fill(chart, {}, [
      svg("line", { class: "limit", x1: left, x2: x(end), y1: y(run.bound), y2: y(run.bound) }),
      svg("text", { x: left + 4, y: y(run.bound) + (sign < 0 ? 14 : -5) }, `No plan beats ${amount(run.bound)}`),
    ]);
  }
  const how = `Method ${run.method}, seed ${run.seed}; stop reason: ${run.stop_reason}.`.replaceAll("_", " ");
  fill(byId("convergence"), {}, [chart, html("p", { class: "quiet" }, how)]);
}

export function profileChart(profile, labels, withLabels) {
  const [width, left, top, bottom] = [350, 42, 18, 82];
  const count = profile.amounts.length;
  const between = labels.length > count;
  const peak = largest([...profile.amounts, ...profile.limits.filter((limit) => limit !== null)]) || 1;
  const x = (n) => left + ((width - left - 8) * n) / count;
  const y = (value) => bottom - ((bottom - top) * value) / peak;
  const every = Math.ceil(labels.length / 22);
  return svg("svg", { class: "chart profile", viewBox: `0 0 ${width} ${withLabels ? 150 : 90}` },
    svg("text", { x: left, y: 11 }, profile.name + (profile.limits.some((limit) => limit !== null) ? " (dashed: limit)" : "")),
    [0, peak].map((value) => svg("text", { x: left - 5, y: y(value) + 4, "text-anchor": "end" }, amount(value))),
    svg("line", { class: "grid", x1: left, x2: x(count), y1: bottom, y2: bottom }),
    profile.amounts.map((value, n) => {
      const limit = profile.limits[n];
      const where = between ? `${labels[n]} to ${labels[n + 1]}` : labels[n];
      const colour = limit !== null && value > limit + 1e-6 ? "var(--red)" : "#6aa3d9";
      return [
        svg("rect", { x: x(n) + 0.5, width: Math.max(x(1) - x(0) - 1, 0.5), y: y(value), height: bottom - y(value), fill: colour },
          svg("title", {}, `${where}: ${amount(value)}${limit === null ? "" : ` of ${amount(limit)}`}`)),
        limit === null ? [] : svg("line", { class: "limit", x1: x(n), x2: x(n + 1), y1: y(limit), y2: y(limit) }),
      ];
    }),
    labels.map((label, n) => withLabels && n % every === 0
      ? svg("text", { transform: `translate(${x(between ? n : n + 0.5) + 4} ${bottom + 8}) rotate(-55)`, "text-anchor": "end" }, shortened(label, 9))
      : []));
}
