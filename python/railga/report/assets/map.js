// The network map. It is drawn in screen pixels, so lines and names keep their size at any zoom.

const LINE_COLOURS = ["#f08c00", "#7b2cbf", "#0a9d6c", "#d6336c"];

class NetworkMap {
  constructor(picture, positions, pickPlace) {
    this.root = byId("map");
    const busiest = largest(picture.places.map((place) => place.weight)) || 1;
    const heaviest = largest(picture.tracks.map((track) => track.load)) || 1;
    const size = picture.places.length > 600 ? 0.5 : picture.places.length > 80 ? 0.75 : 1.2;
    this.yards = new Map(picture.places.map((place, n) => {
      const radius = size * (2.6 + 4.5 * Math.sqrt(place.weight / busiest));
      const dot = svg("circle", { class: `yard${place.weight ? "" : " idle"}${place.bottleneck ? " full" : ""}`, r: radius, onclick: () => this.dragged || pickPlace(place) },
        svg("title", {}, `${place.name ? `${place.name} (${place.id})` : place.id}: ${place.text}`));
      const label = svg("text", {}, shortened(place.name ?? place.id, 28));
      return [place.id, { ...place, at: [positions[n][0], -positions[n][1]], radius, dot, label }];
    }));
    this.tracks = [...picture.tracks].sort((a, b) => a.bottleneck - b.bottleneck || a.use - b.use).map((track) => {
      const use = Math.min(track.use, 1);
      const stroke = track.bottleneck ? "var(--red)" : use ? `hsl(211 ${60 + 12 * use}% ${82 - 56 * use}%)` : "#cdd5de";
      const style = { stroke, "stroke-width": 1.2 + 6 * size * Math.sqrt(track.load / heaviest), "stroke-dasharray": use ? "none" : "2 4" };
      const line = svg("line", { class: `track${track.bottleneck ? " bottleneck" : ""}`, ...style }, svg("title", {}, `${track.ends.join(" - ")}: ${track.text}`));
      // A short link would vanish between its yards, so a bottleneck has a halo.
      const lines = track.bottleneck ? [svg("line", { class: "halo" }), line] : [line];
      return { ends: track.ends.map((id) => this.yards.get(id)), lines };
    });
    this.lit = svg("g", { class: "lit" });
    const yards = [...this.yards.values()];
    this.ranked = [...yards].sort((a, b) => b.weight - a.weight);
    fill(this.root, {}, [this.tracks.map((track) => track.lines), this.lit, yards.map((yard) => yard.dot), yards.map((yard) => yard.label)]);
    for (const yard of yards) yard.width = yard.label.getComputedTextLength();
    this.listen();
    this.light(null);
    this.fit();
  }

  listen() {
    const middle = () => [this.root.clientWidth / 2, this.root.clientHeight / 2];
    byId("zoom-in").onclick = () => this.zoom(1.6, middle());
    byId("zoom-out").onclick = () => this.zoom(1 / 1.6, middle());
    byId("zoom-fit").onclick = () => this.fit();
    addEventListener("resize", () => this.fit());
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
      if (!this.grip) return;
      const moved = [event.clientX - this.grip.from[0], event.clientY - this.grip.from[1]];
      this.dragged ||= Math.hypot(...moved) > 4;
      this.shift = this.grip.shift.map((shift, axis) => shift + moved[axis]);
      this.draw();
    });
  }

  fit() {
    const room = [this.root.clientWidth - 150, this.root.clientHeight - 90];
    const spans = [0, 1].map((axis) => this.ranked.map((yard) => yard.at[axis])).map((all) => all.length ? [smallest(all), largest(all)] : [0, 0]);
    const scale = smallest(spans.map(([low, high], axis) => room[axis] / (high - low)));
    this.scale = this.fitted = Number.isFinite(scale) ? scale : 1;
    this.shift = spans.map(([low, high], axis) => [60, 35][axis] + room[axis] / 2 - (this.scale * (low + high)) / 2);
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
      fill(yard.dot, { cx: yard.x, cy: yard.y }, []);
    }
    for (const { ends: [a, b], lines } of this.tracks) for (const line of lines) fill(line, { x1: a.x, y1: a.y, x2: b.x, y2: b.y }, []);
    this.lit.replaceChildren(...this.lines.flatMap((yards, n) => this.route(yards, LINE_COLOURS[n % LINE_COLOURS.length])));
    this.placeLabels();
  }

  // Each link is drawn to the right of its track, with an arrow, so that a way out and back shows twice.
  route(yards, colour) {
    return yards.slice(1).map((b, n) => {
      const a = yards[n];
      const length = Math.hypot(b.x - a.x, b.y - a.y);
      const turn = (Math.atan2(b.y - a.y, b.x - a.x) * 180) / Math.PI;
      return svg("g", { transform: `translate(${a.x} ${a.y}) rotate(${turn}) translate(0 3)` },
        svg("line", { x2: length, stroke: colour, "stroke-width": 4 }),
        length > 26 ? svg("path", { d: `M${length / 2 + 6} 1.5l-12 -6v12z`, fill: colour }) : []);
    });
  }

  // The picked and the busiest yards are named first. A name that would cover another name or yard waits for more zoom.
  placeLabels() {
    const order = [...new Set([...this.marks, ...this.lines.flat(), ...this.ranked])];
    const visible = order.filter((yard) => this.shows(yard));
    const dots = visible.map(({ x, y, radius }) => [x - radius, y - radius, x + radius, y + radius]);
    const names = [];
    const free = (box, others) => !others.some((o) => box[0] < o[2] && o[0] < box[2] && box[1] < o[3] && o[1] < box[3]);
    for (const yard of order) yard.label.style.display = "none";
    for (const yard of visible.slice(0, 400)) {
      const { x, y, radius, width } = yard;
      const gap = radius + 4;
      const corners = [[x + gap, y - 6], [x - gap - width, y - 6], [x - width / 2, y - gap - 12], [x - width / 2, y + gap]];
      const boxes = corners.map(([left, top]) => [left, top, left + width, top + 12]).filter((box) => free(box, names));
      const box = boxes.find((box) => free(box, dots)) ?? (this.marks.has(yard) ? boxes[0] : null);
      if (!box) continue;
      names.push([box[0] - 9, box[1] - 6, box[2] + 9, box[3] + 6]);
      fill(yard.label, { x: box[0], y: box[1] + 10 }, []).style.display = "";
    }
  }
}
