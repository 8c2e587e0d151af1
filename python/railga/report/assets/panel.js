// What stands around the map: the figures, the notices, and the panel on the picked item.

import { profileChart } from "./charts.js";
import { amount, byId, html, words } from "./dom.js";

export function drawFigures(id, figures) {
  byId(id).replaceChildren(...figures.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))));
}

export function notice(style, heading, lines, isOpen = style === "broken") {
  if (!lines.length) return;
  const box = html("details", { class: style }, html("summary", {}, `${heading}: ${amount(lines.length)}`), lines.map((line) => html("p", {}, line)));
  box.open = isOpen;
  byId("notices").append(box);
}

export class Panel {
  constructor(pick) {
    this.pick = pick;
  }

  show(picture) {
    Object.assign(this, { picture, items: new Map() });
    for (const item of picture.items) this.items.set(item.kind, (this.items.get(item.kind) ?? new Map()).set(item.id, item));
    byId("legend").replaceChildren(...picture.legend.map((text) => html("li", {}, html("i"), text)));
    return this;
  }

  find(kind, id) {
    return this.items.get(kind)?.get(id) ?? null;
  }

  light(item) {
    byId("detail").replaceChildren(item ? this.detail(item) : this.overview());
  }

  chips(pairs) {
    const names = new Map(this.picture.places.map((place) => [place.id, place.name ?? place.id]));
    const chip = ([kind, id]) => {
      const marks = (this.find(kind, id)?.marks ?? []).map((mark) => names.get(mark) ?? mark);
      const title = words(kind) + (kind === "block" && marks.length > 1 ? ` from ${marks[0]} to ${marks.at(-1)}` : "");
      return html("button", { title, onclick: () => this.pick(kind, id) }, (kind === "yard" && names.get(id)) || id);
    };
    return html("div", { class: "chips" }, pairs.map(chip));
  }

  // `actions` stand under its name.
  detail(item, actions = []) {
    return html("div", {},
      html("h2", {}, item.kind === "breach" ? `Broken rule: ${item.id}` : `${words(item.kind)} ${item.id}`),
      actions,
      item.facts.map((fact) => html("p", {}, fact)),
      this.chips(item.related),
      item.profiles.filter((profile) => profile.amounts.length).map((profile, n, all) => profileChart(profile, item.labels, n === all.length - 1)));
  }

  overview() {
    const { picture, items } = this;
    const placeName = (id) => picture.places.find((place) => place.id === id && (place.at || picture.clock || place.lost))?.name ?? id;
    const [kind, first] = [...items][0] ?? ["item", new Map()];
    const [heading, offered] = picture.offered ?? [null, first.size <= 120 ? [...first.keys()].map((id) => [kind, id]) : []];
    const full = [...picture.tracks, ...picture.places].filter((part) => part.bottleneck);
    return html("div", {},
      html("p", { class: "quiet" }, `Find a ${new Intl.ListFormat("en-GB", { type: "disjunction" }).format(items.keys())} above, or pick it on the map or in a table. Drag to pan, scroll to zoom.`),
      heading && offered.length ? html("h2", {}, heading) : [],
      offered.length ? this.chips(offered) : [],
      full.length ? [html("h2", {}, picture.legend[2]), full.slice(0, 40).map((part) => html("p", {}, `${part.ends?.map(placeName).join(" - ") ?? placeName(part.id)}: ${part.text}`))] : []);
  }
}
