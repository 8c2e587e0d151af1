// Small helpers. Users' text only ever enters the page as text nodes.

export const byId = (id) => document.getElementById(id);

export function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    // A content security policy allows no style as an attribute.
    else if (name === "style") element.style.cssText = value;
    else element.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) element.append(child);
  return element;
}

export const html = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
export const svg = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const formats = [0, 1, 2, 3].map((digits) => new Intl.NumberFormat("en-US", { maximumFractionDigits: digits }));
export const amount = (value) => formats[Math.abs(value) >= 1000 ? 0 : 2].format(value);
// To one decimal, but never down to none.
export const cars = (value) => (Math.abs(value) >= 0.05 || !value ? formats[1].format(value) : String(Number(value.toPrecision(1))));
export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
export const largest = (values) => values.reduce((a, b) => Math.max(a, b), -Infinity);
export const smallest = (values) => values.reduce((a, b) => Math.min(a, b), Infinity);
export const shortened = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
