// The network map. It is drawn in screen pixels, so lines and names keep their size at any zoom.

import { byId, fill, largest, shortened, smallest, svg } from "./dom.js";

const LINE_COLOURS = ["#f08c00", "#7b2cbf", "#0a9d6c", "#d6336c"];

export class NetworkMap {
  constructor(pickPlace) {
    Object.assign(this, { pickPlace, root: byId("map") });
    this.listen();
  }

  // `broken` are the yards that breaches name. A later picture keeps the view.
  show({ picture, positions, bends }, broken = []) {
    const busiest = largest(picture.places.map((place) => place.weight)) || 1;
    const heaviest = largest(picture.tracks.map((track) => track.load)) || 1;
    const size = picture.places.length > 600 ? 0.5 : picture.places.length > 80 ? 0.75 : 1.2;
    const named = new Set(broken);
    this.yards = new Map(picture.places.map((place, n) => {
      const radius = size * (2.6 + (place.lost ? 0 : 4.5) * Math.sqrt(place.weight / busiest));
      const dot = svg("circle", { class: `yard${place.weight ? "" : " idle"}${place.bottleneck ? " full" : ""}${named.has(place.id) ? " broken" : ""}`, r: radius, onclick: () => this.dragged || this.pickPlace(place) },
        svg("title", {}, `${place.name ? `${place.name} (${place.id})` : place.id}: ${place.text}`));
      const ring = place.lost ? [svg("circle", { class: "lost", r: 3 + 22 * Math.sqrt(place.lost / busiest) })] : [];
      const label = svg("text", {}, shortened(place.name ?? place.id, 28));
      return [place.id, { ...place, at: [positions[n][0], -positions[n][1]], radius, dot, ring, label }];
    }));
    this.tracks = picture.tracks.map((track, n) => ({ ...track, bends: bends[n].map(([x, y]) => [x, -y]) })).sort((a, b) => a.bottleneck - b.bottleneck || a.use - b.use).map((track) => {
      const use = Math.min(track.use, 1);
      const stroke = track.bottleneck ? "var(--red)" : use ? `hsl(211 ${60 + 12 * use}% ${82 - 56 * use}%)` : "#cdd5de";
      const style = { stroke, "stroke-width": 1.2 + 6 * size * Math.sqrt(track.load / heaviest), "stroke-dasharray": use ? "none" : "2 4" };
      const line = svg("polyline", { class: `track${track.bottleneck ? " bottleneck" : ""}`, ...style }, svg("title", {}, `${track.ends.join(" - ")}: ${track.text}`));
      // A short link would vanish between its yards, so a bottleneck has a halo.
      const lines = track.bottleneck ? [svg("polyline", { class: "halo" }), line] : [line];
      return { ends: track.ends.map((id) => this.yards.get(id)), bends: track.bends, lines };
    });
    for (const yard of this.yards.values()) yard.ways = new Map();
    for (const { ends: [a, b], bends } of this.tracks) {
      a.ways.set(b, bends);
      b.ways.set(a, [...bends].reverse());
    }
    this.lit = svg("g", { class: "lit" });
    const yards = [...this.yards.values()];
    this.ranked = [...yards].sort((a, b) => b.weight - a.weight);
    this.root.replaceChildren();
    fill(this.root, {}, [this.tracks.map((track) => track.lines), this.lit, yards.map((yard) => yard.ring), yards.map((yard) => yard.dot), yards.map((yard) => yard.label)]);
    for (const yard of yards) yard.width = yard.label.getComputedTextLength();
    this.light(null);
    if (!this.scale) this.fit();
    return this;
  }

  listen() {
    const middle = () => [this.root.clientWidth / 2, this.root.clientHeight / 2];
    byId("zoom-in").onclick = () => this.zoom(1.6, middle());
    byId("zoom-out").onclick = () => this.zoom(1 / 1.6, middle());
    byId("zoom-fit").onclick = () => this.fit();
    addEventListener("resize", () => this.scale && this.fit());
    this.root.addEventListener("wheel", (event) => {
      event.preventDefault();
      const box = this.root.getBoundingClientRect();
      this.zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.05 : 0.002)), [event.clientX - box.left, event.clientY - box.top]);
    }, { passive: false });
    this.root.onpointerdown = (event) => {
      this.grip = { from: [event.clientX, event.clientY], shift: this.shift };
      this.dragged = false;
    };
    addEventListener("pointerup", () => (this.grip = null));
    addEventListener("pointermove", (event) => {
      if (!this.grip || !this.scale) return;
      const moved = [event.clientX - this.grip.from[0], event.clientY - this.grip.from[1]];
      this.dragged ||= Math.hypot(...moved) > 4;
      this.shift = this.grip.shift.map((shift, axis) => shift + moved[axis]);
      this.draw();
    });
  }

  fit() {
    const margin = Math.min(60, this.root.clientWidth / 16);
    const room = [this.root.clientWidth - 2 * margin, this.root.clientHeight - 60 - byId("legend").offsetHeight];
    const points = [...this.ranked.map((yard) => yard.at), ...this.tracks.flatMap((track) => track.bends)];
    const spans = [0, 1].map((axis) => points.map((point) => point[axis])).map((all) => all.length ? [smallest(all), largest(all)] : [0, 0]);
    const scale = smallest(spans.map(([low, high], axis) => room[axis] / (high - low)));
    this.scale = this.fitted = Number.isFinite(scale) ? scale : 1;
    this.shift = spans.map(([low, high], axis) => [margin, 40][axis] + room[axis] / 2 - (this.scale * (low + high)) / 2);
    this.draw();
  }

  zoom(wanted, point) {
    const factor = Math.min(Math.max(this.scale * wanted, this.fitted / 2), this.fitted * 500) / this.scale;
    this.shift = this.shift.map((shift, axis) => point[axis] - factor * (point[axis] - shift));
    this.scale *= factor;
    this.draw();
  }

  light(item) {
    const known = (ids) => ids.map((id) => this.yards.get(id)).filter(Boolean);
    this.lines = (item?.lines ?? []).map(known);
    this.marks = new Set(known(item?.marks ?? []));
    this.root.classList.toggle("picked", this.lines.length > 0);
    for (const yard of this.ranked) for (const part of [yard.dot, yard.label]) part.classList.toggle("marked", this.marks.has(yard));
    if (!this.scale) return;
    if ([...this.marks].some((yard) => !this.shows(yard))) this.fit();
    else this.draw();
  }

  shows({ x, y }) {
    return x > 0 && y > 0 && x < this.size[0] && y < this.size[1];
  }

  draw() {
    this.size = [this.root.clientWidth, this.root.clientHeight];
    for (const yard of this.ranked) {
      [yard.x, yard.y] = yard.at.map((value, axis) => this.scale * value + this.shift[axis]);
      for (const circle of [yard.dot, ...yard.ring]) fill(circle, { cx: yard.x, cy: yard.y }, []);
    }
    for (const { ends: [a, b], lines } of this.tracks) {
      const points = this.way(a, b).join(" ");
      for (const line of lines) line.setAttribute("points", points);
    }
    this.lit.replaceChildren(...this.lines.flatMap((yards, n) => this.route(yards, LINE_COLOURS[n % LINE_COLOURS.length])));
    this.placeLabels();
  }

  // The pixels from one yard to the next, without bends that are too close to be seen.
  way(a, b) {
    const points = [[a.x, a.y]];
    for (const bend of a.ways.get(b) ?? []) {
      const [x, y] = [this.scale * bend[0] + this.shift[0], this.scale * bend[1] + this.shift[1]];
      const isApart = ([u, v]) => Math.abs(x - u) + Math.abs(y - v) > 4;
      if (isApart(points.at(-1)) && isApart([b.x, b.y])) points.push([x, y]);
    }
    return [...points, [b.x, b.y]];
  }

  // Each link is drawn to the right of its track, with an arrow, so that a way out and back shows twice.
  route(yards, colour) {
    return yards.slice(1).map((b, n) => {
      const way = this.way(yards[n], b);
      const heading = (from, to) => Math.atan2(to[1] - from[1], to[0] - from[0]);
      const points = way.map(([x, y], at) => {
        const turn = heading(way[at - 1] ?? way[at], way[at + 1] ?? way[at]);
        return [x - 3 * Math.sin(turn), y + 3 * Math.cos(turn)];
      });
      const [from, to] = points.slice((points.length - 1) >> 1);
      const arrow = `translate(${(from[0] + to[0]) / 2} ${(from[1] + to[1]) / 2}) rotate(${(heading(from, to) * 180) / Math.PI})`;
      return svg("g", {},
        svg("polyline", { points: points.join(" "), stroke: colour, "stroke-width": 4 }),
        Math.hypot(b.x - yards[n].x, b.y - yards[n].y) > 26 ? svg("path", { d: "M6 1.5l-12 -6v12z", fill: colour, transform: arrow }) : []);
    });
  }

  // The picked and the busiest yards are named first. A name that would cover another name or yard, or be cut by an edge, waits for more zoom.
  placeLabels() {
    const order = [...new Set([...this.marks, ...this.lines.flat(), ...this.ranked])];
    const visible = order.filter((yard) => this.shows(yard));
    const dots = visible.map(({ x, y, radius }) => [x - radius, y - radius, x + radius, y + radius]);
    const frame = this.root.getBoundingClientRect();
    const names = ["zoom", "legend"].map((id) => byId(id).getBoundingClientRect()).map((box) =>
      [box.left - frame.left, box.top - frame.top, box.right - frame.left, box.bottom - frame.top]);
    const inside = (box) => box[0] >= 2 && box[1] >= 2 && box[2] <= this.size[0] - 2 && box[3] <= this.size[1] - 2;
    const free = (box, others) => !others.some((o) => box[0] < o[2] && o[0] < box[2] && box[1] < o[3] && o[1] < box[3]);
    for (const yard of order) yard.label.style.display = "none";
    for (const yard of visible.slice(0, 400)) {
      const { x, y, radius } = yard;
      // A marked name is bold, and so wider.
      const width = yard.width * (this.marks.has(yard) ? 1.16 : 1);
      const gap = radius + 4;
      const centred = Math.max(Math.min(x - width / 2, this.size[0] - 2 - width), 2);
      const corners = [[x + gap, y - 6], [x - gap - width, y - 6], [centred, y - gap - 12], [centred, y + gap]];
      const boxes = corners.map(([left, top]) => [left, top, left + width, top + 12]).filter((box) => inside(box) && free(box, names));
      const box = boxes.find((box) => free(box, dots)) ?? (this.marks.has(yard) ? boxes[0] : null);
      if (!box) continue;
      names.push([box[0] - 9, box[1] - 6, box[2] + 9, box[3] + 6]);
      fill(yard.label, { x: box[0], y: box[1] + 10 }, []).style.display = "";
    }
  }
}
