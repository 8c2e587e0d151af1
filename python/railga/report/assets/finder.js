// One search box for every train, block, shipment and yard.

import { amount, byId, fill, html, words } from "./dom.js";

const MOST_FOUND = 30;

export class Finder {
  constructor(pick) {
    Object.assign(this, { pick, box: byId("find"), list: byId("found"), found: [], at: 0, entries: [] });
    fill(this.box, { oninput: () => this.search(), onfocus: () => this.search(), onblur: () => this.offer([]), onkeydown: (event) => this.key(event) }, []);
  }

  show(picture) {
    const names = new Map(picture.places.map((place) => [place.id, place.name ?? ""]));
    // An item is also found by the yards at its ends.
    this.entries = picture.items.map((item) => {
      const ends = item.kind === "yard" ? [item.id] : [item.marks[0], item.marks.at(-1)].filter(Boolean);
      const about = ends.map((id) => names.get(id) || (item.kind === "yard" ? "" : id)).join(" to ");
      return { item, about, id: plain(item.id), text: plain([item.kind, item.id, about, ...ends].join(" ")) };
    });
  }

  // Exact ids come first, and then yards.
  search() {
    const terms = plain(this.box.value).split(/\s+/).filter(Boolean);
    const whole = terms.join(" ");
    const rank = ({ id, item }) => (id === whole || `${item.kind} ${id}` === whole ? 0 : item.kind === "yard" ? 1 : 2);
    const found = terms.length ? this.entries.filter(({ text }) => terms.every((term) => text.includes(term))) : [];
    this.offer(found.sort((a, b) => rank(a) - rank(b)), terms.length > 0);
  }

  offer(found, isOpen = false) {
    Object.assign(this, { found: found.slice(0, MOST_FOUND), at: 0 });
    // Without preventDefault, the box would lose its focus and close the list before the click.
    const option = ({ item, about }, n) => html("li", { id: `found-${n}`, role: "option", onmousedown: (event) => event.preventDefault(), onclick: () => this.choose(n) },
      html("b", {}, `${words(item.kind)} ${item.id}`), " ", html("span", { class: "quiet" }, about));
    const rest = found.length - this.found.length;
    const note = rest ? `${amount(rest)} more: add a word` : found.length ? null : "Nothing found";
    this.list.replaceChildren(...this.found.map(option), ...(note ? [html("li", { class: "quiet" }, note)] : []));
    this.list.hidden = !isOpen;
    this.box.setAttribute("aria-expanded", isOpen);
    this.move(0);
  }

  move(step) {
    this.at = Math.max(Math.min(this.at + step, this.found.length - 1), 0);
    for (const n of this.found.keys()) this.list.children[n].setAttribute("aria-selected", n === this.at);
    this.box.setAttribute("aria-activedescendant", this.found.length ? `found-${this.at}` : "");
    if (step) this.list.children[this.at]?.scrollIntoView({ block: "nearest" });
  }

  key(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) event.preventDefault();
    if (step) this.move(step);
    else if (event.key === "Enter") this.choose(this.at);
  }

  choose(n) {
    const item = this.found[n]?.item;
    if (!item) return;
    this.box.value = "";
    this.offer([]);
    this.pick(item.kind, item.id);
  }
}

// Without case or accents.
const plain = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
