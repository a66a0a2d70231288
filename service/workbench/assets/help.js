// The help beside each field: a mark to point at or click, or F1 in the field.
import { byId, element, label } from "./dom.js";
import { get } from "./draft.js";

let described = {};

/** By kind, and then by a field's path. The service makes it from what OpenAPI says. */
export function declareHelp(help) {
  described = help;
}

/** The field's own `text` and `is_time`; failing that, those of the field that it is an entry of. */
export function helpFor(path) {
  const inside = path[1] === "problem" ? 2 : Number(path[0] === "problem");
  const kind = inside ? get([...path.slice(0, inside), "kind"]) : "job";
  const names = path.slice(inside).filter((step) => typeof step === "string");
  const fields = Object.hasOwn(described, kind) ? described[kind] : {};
  const keys = [names.join("."), names.slice(0, -1).join(".")];
  return fields[keys.find((key) => Object.hasOwn(fields, key))];
}

/** With other fields named as the form names them. */
export function helpText(path) {
  const help = helpFor(path);
  const text = help?.text.replace(/`([^`]+)`/g, (_, name) => `“${label(name)}”`);
  return help?.is_time ? `${text} Type hours, or add a unit such as days or years.` : text;
}

export function helpMark(text) {
  if (!text) return null;
  const onclick = (event) => {
    // Or the label around it would pass the click on to its field.
    event.preventDefault();
    show(text, event.target);
  };
  const attributes = { class: "help", "aria-hidden": "true", onclick, onmouseleave: hide };
  return element("span", { ...attributes, onmouseenter: onclick });
}

function show(text, beside) {
  const tip = byId("help");
  Object.assign(tip, { textContent: text, hidden: false });
  const { left, top, bottom } = beside.getBoundingClientRect();
  const fitsBelow = bottom + tip.offsetHeight + 8 < innerHeight;
  tip.style.left = `${Math.max(4, Math.min(left, innerWidth - tip.offsetWidth - 8))}px`;
  tip.style.top = `${fitsBelow ? bottom + 4 : top - tip.offsetHeight - 4}px`;
}

function hide() {
  byId("help").hidden = true;
}

document.addEventListener("keydown", (event) => {
  const text = event.key === "F1" && event.target.getAttribute("aria-description");
  if (!text) return hide();
  event.preventDefault();
  show(text, event.target);
});
for (const type of ["pointerdown", "scroll"]) document.addEventListener(type, hide, true);
