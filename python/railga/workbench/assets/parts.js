// The small parts of which the workbench's forms and lists are made.

import { byId, html, words } from "./dom.js";

const [whole, cents] = [0, 2].map((digits) => new Intl.NumberFormat("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits }));
export const money = (value) => (Math.abs(value) >= 100 || Number.isInteger(value) ? whole : cents).format(value);
export const signed = (value) => (Math.abs(value) < 0.005 ? "0" : `${value > 0 ? "+" : "−"}${money(Math.abs(value))}`);
export const tone = (value) => (value >= 0.005 ? "more" : value <= -0.005 ? "less" : "quiet");
export const sentence = (text) => text[0].toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");
export const counted = (count, kind, many = `${kind}s`) => `${whole.format(count)} ${count === 1 ? kind : many}`;

// A control's `name` lets it keep the focus when its part of the page is drawn again.
export const button = (text, onclick, attributes = {}) => html("button", { type: "button", name: text, onclick, ...attributes }, text);
export const submit = (text, attributes = {}) => html("button", { name: text, ...attributes }, text);
export const input = (name, value = "", attributes = {}) => html("input", { name, value, autocomplete: "off", ...attributes });
export const field = (label, control) => html("label", {}, html("span", {}, label), control);
export const row = (...children) => html("div", { class: "row" }, children);
export const quiet = (text) => html("p", { class: "quiet" }, text);

export function select(name, options, chosen, attributes = {}) {
  const box = html("select", { name, ...attributes }, options.map(([value, text]) => html("option", { value }, text)));
  if (options.some(([value]) => value === chosen)) box.value = chosen;
  return box;
}

// `send` takes the values by name, and the form's data.
export function form(send, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    const data = new FormData(event.target);
    send(Object.fromEntries(data), data);
  };
  return html("form", { onsubmit }, children);
}

export function redraw(holder, ...children) {
  const name = holder.contains(document.activeElement) ? (document.activeElement.name ?? "") : null;
  holder.replaceChildren(...children.flat(Infinity));
  if (name === null) return;
  holder.tabIndex = -1;
  ([...holder.querySelectorAll("[name]")].find((control) => control.name === name && !control.disabled) ?? holder).focus({ preventScroll: true });
}

export function say(lines, isError = false) {
  byId("message-text").replaceChildren(...lines.map((line) => html("p", {}, line)));
  Object.assign(byId("message"), { hidden: !lines.length, className: isError ? "error" : "" });
}

// The terms and the figures of a change; only those that differ, unless `headers` name the two sides.
export function changeTable({ terms, figures }, headers) {
  const cell = (text, style = "") => html("td", { class: `number ${style}` }, text);
  const [total, ...others] = terms;
  const shown = headers ? [...others.filter(([, was, now]) => was || now), total] : others.filter((term) => term[3]);
  const line = (name, was, now, change, style) => html("tr", {}, html("td", {}, name), headers ? cell(was) : [], cell(now), cell(change, style));
  const listed = figures.filter((figure) => headers || figure[3]);
  return html("table", {},
    headers ? html("thead", {}, html("tr", {}, html("th"), [...headers, "Change"].map((text) => html("th", { class: "number" }, text)))) : [],
    html("tbody", {}, shown.map(([name, was, now, change]) => line(words(name), money(was), money(now), change ? signed(change) : "", tone(change)))),
    html("tbody", { class: "figures" },
      listed.length ? html("tr", {}, html("th", { colspan: headers ? 4 : 3 }, "Figures")) : [],
      listed.map(([name, was, now, change]) => line(name, was, now, change.replace("-", "−")))));
}

// Another version that is on offer. `take` is the word for accepting it.
export function proposal(app, offer, take = "Take", more = []) {
  const rules = offer.breaches > 0 ? html("p", { class: "more" }, `It breaks ${counted(offer.breaches, "more rule")}.`) : [];
  return html("div", { class: "proposal" },
    html("p", {}, sentence(offer.text)),
    rules,
    offer.notes.map((note) => quiet(sentence(note))),
    row(html("b", { class: tone(offer.cost) }, signed(offer.cost)),
      button("Preview", () => app.showPreview(offer.version), { name: `preview ${offer.version}` }),
      button(take, () => app.act("take", { version: offer.version }), { name: `take ${offer.version}` }),
      more));
}
