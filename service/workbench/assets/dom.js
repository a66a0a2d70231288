// Builds elements. Text only ever becomes text nodes, so no name can turn into markup.

export const byId = (id) => document.getElementById(id);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `attributes` named like `onclick` are listeners. Empty children are skipped. */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value === true) node.setAttribute(name, "");
    else if (value !== false && value != null) node.setAttribute(name, value);
  }
  node.append(...present(children));
  return node;
}

/** An element of SVG. */
export function shape(tag, attributes, children = []) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

export function fill(node, ...children) {
  node.replaceChildren(...present(children));
}

export function button(text, onclick, attributes = {}) {
  return element("button", { type: "button", onclick, ...attributes }, text);
}

export function list(items) {
  return element(
    "ul",
    {},
    items.map((item) => element("li", {}, item)),
  );
}

/** For screen readers. */
export function announce(text) {
  byId("announcer").textContent = text;
}

/** "failure_rate" becomes "Failure rate", and "mtbf" "MTBF". */
export function label(field) {
  const words = field
    .replaceAll("_", " ")
    .replace(/\bmt(tf|bf|tr)\b/, (word) => word.toUpperCase());
  return words.charAt(0).toUpperCase() + words.slice(1);
}

export function download(blob, name) {
  element("a", { href: URL.createObjectURL(blob), download: name }).click();
}
