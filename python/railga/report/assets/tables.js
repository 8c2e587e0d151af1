// The result tables: one at a time, searchable and sortable. A row picks its train, block or yard.

import { amount, byId, fill, formats, html, words } from "./dom.js";

const ROWS_AT_A_TIME = 300;

export class Tables {
  constructor(tables, picks, breaches, pick) {
    Object.assign(this, { tables, picks, pick });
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

  choose(item) {
    this.chosen = item;
    this.draw();
  }

  sortBy(column) {
    this.way = column === this.column ? -this.way : 1;
    this.column = column;
    this.draw();
  }

  draw() {
    const { headers, rows } = this.tables[this.name];
    const text = (cell) => (cell === true ? "yes" : cell === null || cell === false ? "" : String(cell));
    const terms = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = rows.filter((row) => terms.every((term) => row.some((cell) => text(cell).toLowerCase().includes(term))));
    const numeric = headers.map((_, n) => rows.some((row) => typeof row[n] === "number"));
    if (this.column !== null) {
      const natural = new Intl.Collator("en", { numeric: true }).compare;
      const order = numeric[this.column] ? (a, b) => (a ?? -1) - (b ?? -1) : (a, b) => natural(text(a), text(b));
      found.sort((a, b) => this.way * order(a[this.column], b[this.column]));
    }
    const shown = headers.map((_, n) => n).filter((n) => !rows.length || rows.some((row) => row[n] !== null));
    const [kind, ...idHeaders] = this.picks[this.name] ?? [];
    const line = (row) => {
      const id = idHeaders.map((header) => row[headers.indexOf(header)]).join("@");
      const chosen = this.chosen?.kind === kind && this.chosen?.id === id;
      return html("tr", kind ? { class: `pickable${chosen ? " chosen" : ""}${this.broken.has(`${kind},${id}`) ? " broken" : ""}`, onclick: () => this.pick(kind, id) } : {},
        shown.map((n) => html("td", numeric[n] ? { class: "number" } : {}, typeof row[n] === "number" ? formats[3].format(row[n]) : text(row[n]))));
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
