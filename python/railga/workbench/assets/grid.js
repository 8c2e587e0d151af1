// The tables, one at a time, in DataTables. They follow the picked item, and a row picks its own.

import { byId, formats, html, words } from "./dom.js";
import { jQuery } from "./dt_bundle.js";
import { button } from "./parts.js";
import { get } from "./server.js";

const ROWS = 12;
const text = (cell) => (cell === true ? "yes" : cell === null || cell === false ? "" : String(cell));
const number = (cell) => formats[Math.abs(cell) >= 1000 ? 0 : Math.abs(cell) >= 1 ? 2 : 3].format(cell);

export class Grid {
  constructor(app) {
    const { all, main } = app.setup.tables;
    Object.assign(this, { app, main, name: "trains", shown: null, item: null, turn: 0 });
    const kinds = Object.keys(main).filter((kind) => kind !== "trip" || !main.shipment);
    byId("tabs").append(...kinds.map((kind) => button(words(`${kind}s`), () => this.open(main[kind]), { value: main[kind] })));
    const others = all.filter((name) => !kinds.some((kind) => main[kind] === name));
    byId("sheet").append(html("option", { value: "" }, "Other tables"), ...others.map((name) => html("option", { value: name }, words(name))));
    byId("sheet").onchange = () => byId("sheet").value && this.open(byId("sheet").value);
  }

  open(name) {
    this.name = name;
    return this.app.attempt(() => this.load());
  }

  async light(item) {
    this.item = item;
    if (item && this.main[item.kind] && this.shown?.kind !== item.kind) this.name = this.main[item.kind];
    await this.load();
    this.reveal();
  }

  async load() {
    const { name, app: { version } } = this;
    const turn = ++this.turn;
    if (this.shown?.name === name && this.shown.version === version) return;
    const sheet = await get("table", { version, name });
    if (turn !== this.turn) return;
    const isSame = this.shown?.name === name && String(this.shown.headers) === String(sheet.headers);
    const data = sheet.rows.map((cells, n) => ({ cells, id: sheet.ids[n] }));
    this.shown = { ...sheet, name, version };
    for (const tab of byId("tabs").children) tab.setAttribute("aria-pressed", tab.value === name);
    byId("sheet").value = name;
    byId("sheet").value ||= "";
    if (isSame) this.table.clear().rows.add(data).draw(false);
    else this.build(data);
  }

  // DataTables takes what it is given for HTML. So it gets nodes, and users' text only to sort and search by.
  build(data) {
    const { headers, rows, kind } = this.shown;
    const element = html("table", { class: "compact hover" }, html("thead", {}, html("tr", {}, headers.map((header) => html("th", {}, words(header))))));
    this.table?.destroy();
    byId("grid").replaceChildren(element);
    const column = (_, n) => {
      const isNumber = rows.some((cells) => typeof cells[n] === "number") && rows.every((cells) => typeof cells[n] !== "string");
      const shown = (cell) => (typeof cell === "number" ? number(cell) : text(cell));
      const display = ({ cells, id }) => (n || !kind ? html("span", {}, shown(cells[n])) : button(shown(cells[n]), () => {}, { class: "link", value: id }));
      // Numbers within text sort by their value, as T2 before T10.
      const sortable = (cell) => (isNumber ? cell : text(cell).toLowerCase().replace(/\d+/g, (digits) => digits.padStart(12, "0")));
      const render = (_cell, use, entry) => (use === "display" ? display(entry) : use === "filter" ? text(entry.cells[n]).replaceAll("&", " ") : sortable(entry.cells[n]));
      return { data: null, type: isNumber ? "num" : "string", render };
    };
    this.table = jQuery(element).DataTable({
      data,
      columns: headers.map(column),
      order: [],
      autoWidth: false,
      pageLength: ROWS,
      layout: { topStart: "search", topEnd: null },
      language: { search: "Search this table", emptyTable: "No rows", entries: { _: "rows", 1: "row" } },
      rowCallback: (line, entry) => {
        line.classList.toggle("pickable", Boolean(kind));
        line.classList.toggle("chosen", this.isChosen(entry));
        line.onclick = () => kind && this.app.pick(kind, entry.id);
      },
    });
  }

  isChosen(entry) {
    return this.item?.kind === this.shown.kind && this.item.id === entry.id;
  }

  // Turns to the page of the picked item, and lifts a search that hides it.
  reveal() {
    if (!this.table) return;
    const place = () => this.table.rows({ search: "applied", order: "applied" }).data().toArray().findIndex((entry) => this.isChosen(entry));
    const focused = byId("grid").contains(document.activeElement) ? document.activeElement : null;
    if (this.item?.kind === this.shown.kind && place() < 0 && this.table.search()) this.table.search("").draw();
    const isInView = this.table.rows({ page: "current" }).data().toArray().some((entry) => this.isChosen(entry));
    if (!isInView && place() >= 0) this.table.page(Math.floor(place() / ROWS));
    this.table.draw("page");
    focused?.focus({ preventScroll: true });
  }
}
