// The result tables: one at a time, searchable and sortable. A row picks its train, block or yard.

import { amount, byId, cars, fill, formats, html, words } from "./dom.js";

const ROWS_AT_A_TIME = 300;

export class Tables {
  constructor(tables, { picks, places, clock, offered }, breaches, pick) {
    Object.assign(this, { tables, picks, pick, roundsCars: Boolean(clock || offered) });
    this.names = new Map(places.map((place) => [place.id, place.name]));
    this.broken = new Set(breaches.flatMap((breach) => breach.related.map(String)));
    fill(byId("tabs"), {}, Object.keys(tables).map((name) => html("button", { name, onclick: () => this.open(name) }, words(name))));
    byId("search").oninput = () => this.draw();
    byId("more").onclick = () => {
      this.most *= 3;
      this.draw();
    };
    this.open(Object.keys(tables)[0]);
  }

  open(name) {
    Object.assign(this, { name, most: ROWS_AT_A_TIME, column: null, way: 1 });
    for (const tab of byId("tabs").children) tab.setAttribute("aria-pressed", tab.name === name);
    this.draw();
  }

  light(item) {
    this.chosen = item;
    this.draw();
  }

  sortBy(column) {
    this.way = column === this.column ? -this.way : 1;
    this.column = column;
    this.draw();
  }

  draw() {
    const { headers, rows, yards } = this.tables[this.name];
    const text = (cell) => (cell === true ? "yes" : cell === null || cell === false ? "" : String(cell));
    const named = (row, n) => (yards.includes(headers[n]) && this.names.get(row[n])) || text(row[n]);
    const number = (row, n) => (this.roundsCars && headers[n].split("_").includes("cars") ? cars(row[n]) : formats[this.roundsCars && Math.abs(row[n]) >= 1000 ? 1 : 3].format(row[n]));
    const terms = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = rows.filter((row) => terms.every((term) => row.some((cell, n) => `${text(cell)} ${named(row, n)}`.toLowerCase().includes(term))));
    const numeric = headers.map((_, n) => rows.some((row) => typeof row[n] === "number"));
    if (this.column !== null) {
      const natural = new Intl.Collator("en", { numeric: true }).compare;
      const order = numeric[this.column] ? (a, b, n) => (a[n] ?? -1) - (b[n] ?? -1) : (a, b, n) => natural(named(a, n), named(b, n));
      found.sort((a, b) => this.way * order(a, b, this.column));
    }
    const shown = headers.map((_, n) => n).filter((n) => !rows.length || rows.some((row) => row[n] !== null));
    const [kind, ...idHeaders] = this.picks[this.name] ?? [];
    const line = (row) => {
      const id = idHeaders.map((header) => row[headers.indexOf(header)]).join("@");
      const chosen = this.chosen?.kind === kind && this.chosen?.id === id;
      return html("tr", kind ? { class: `pickable${chosen ? " chosen" : ""}${this.broken.has(`${kind},${id}`) ? " broken" : ""}`, onclick: () => this.pick(kind, id) } : {},
        shown.map((n) => html("td", numeric[n] ? { class: "number" } : named(row, n).length <= 24 ? { class: "short" } : {}, typeof row[n] === "number" ? number(row, n) : named(row, n))));
    };
    const heading = (n) => html("th", {
      class: numeric[n] ? "number" : "",
      "aria-sort": n !== this.column ? "none" : this.way > 0 ? "ascending" : "descending",
      onclick: () => this.sortBy(n),
    }, words(headers[n]));
    byId("table").replaceChildren(html("thead", {}, html("tr", {}, shown.map(heading))), html("tbody", {}, found.slice(0, this.most).map(line)));
    byId("count").textContent = `${amount(Math.min(found.length, this.most))} of ${amount(rows.length)} rows`;
    byId("more").hidden = found.length <= this.most;
  }
}
