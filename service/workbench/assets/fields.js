// Inputs that are tied to a place in the draft.
import { element, label } from "./dom.js";
import { draft, get, pointerTo, reshape, set } from "./draft.js";
import { helpMark, helpText } from "./help.js";
import { plain, typeOf } from "./typing.js";

/**
 * A bare input. Of `spec`, all but `path` is optional:
 * `type` (one that typing.js knows, or "flag"), `options` (for a select: values, or [value, text] pairs),
 * `fallback` (what the service assumes), `keep` (empty means null, not absent), `rows`, and
 * `then` (runs after a change that alters the form).
 */
export function input(spec, attributes = {}) {
  const shared = {
    "data-pointer": pointerTo(spec.path),
    "aria-description": helpText(spec.path),
    ...attributes,
  };
  const control = (spec.options ? select : spec.type === "flag" ? checkbox : textBox)(spec, shared);
  if (spec.then) {
    control.addEventListener("change", () => {
      spec.then(get(spec.path));
      reshape();
    });
  }
  return control;
}

function textBox({ path, type = "number", fallback, keep, rows }, attributes) {
  const { read, write } = typeOf({ path, type });
  const pointer = pointerTo(path);
  const box = element(rows ? "textarea" : "input", {
    class: rows ? "code" : type,
    rows,
    placeholder: fallback,
    spellcheck: "false",
    autocomplete: "off",
    ...attributes,
  });
  const show = () => {
    const value = get(path);
    box.value = draft.unreadable.get(pointer)?.text ?? (value == null ? "" : write(value));
  };
  box.addEventListener("input", () => {
    try {
      const empty = keep ? null : undefined;
      set(path, box.value.trim() || !path.length ? read(box.value) : empty);
    } catch (error) {
      draft.unreadable.set(pointer, {
        text: box.value,
        detail: `not valid JSON: ${error.message}`,
      });
    }
  });
  // Shows how the text was understood: 95% becomes 0.95.
  if (type !== "json") box.addEventListener("change", show);
  show();
  return box;
}

function select({ path, options, fallback }, attributes) {
  const current = get(path) ?? fallback;
  const choose = (value) => set(path, value === fallback ? undefined : value);
  return chooser(options, current, choose, attributes);
}

/** A select that is tied to no one field. A `current` that is not an option is shown as it is. */
export function chooser(options, current, choose, attributes = {}) {
  const pairs = options.map((one) => (Array.isArray(one) ? one : [one, label(one)]));
  if (!pairs.some(([value]) => value === current)) pairs.unshift([current, plain(current ?? "")]);
  return element(
    "select",
    { onchange: (event) => choose(pairs[event.target.selectedIndex][0]), ...attributes },
    pairs.map(([value, text]) => element("option", { selected: value === current }, text)),
  );
}

/** A select that does something with what is chosen. */
export function menu(title, options, choose) {
  // On a closed select an arrow key would choose whatever comes first.
  const onkeydown = (event) => {
    if (!event.key.startsWith("Arrow") || !event.target.showPicker) return;
    event.preventDefault();
    event.target.showPicker();
  };
  const attributes = { "aria-label": title, "data-key": title, onkeydown };
  return chooser([[null, `${title}…`], ...options], null, choose, attributes);
}

function checkbox({ path, fallback = false }, attributes) {
  return element("input", {
    type: "checkbox",
    checked: Boolean(get(path) ?? fallback),
    onchange: ({ target }) => set(path, target.checked === fallback ? undefined : target.checked),
    ...attributes,
  });
}

/** Where the problem at `path` says what a resource is measured in. */
export const unitPath = (path, resource = "cost") => [...path, "resource_units", resource];

/** The unit at `path`, to follow a title. */
export const unitNote = (path) =>
  path && element("span", { "data-unit": JSON.stringify(path) }, unitText(path));

const unitText = (path) => (get(path) == null ? "" : ` (${plain(get(path))})`);

// Drawing the form again as a unit is typed would take away the field that is clicked next.
draft.addEventListener("edit", () => {
  for (const note of document.querySelectorAll("[data-unit]"))
    note.textContent = unitText(JSON.parse(note.dataset.unit));
});

/** For a problem whose only resource is its cost. */
export const costUnitField = (path) =>
  field({ path: unitPath(path), title: "Unit of cost", type: "text", fallback: "such as $" });

/** An input with its label. `spec` may add `title`, `size` ("wide") and a `unit` path. */
export function field(spec) {
  const title = spec.title ?? label(spec.path.at(-1));
  return labelled(title, input(spec), spec.type === "flag" ? "flag" : spec.size, spec.unit);
}

export function labelled(title, control, style = "", unit = undefined) {
  // Without this, a select's options or a fault beside the field would join its name.
  control.setAttribute("aria-label", title);
  const mark = helpMark(control.getAttribute("aria-description"));
  const text = element("span", {}, title, unitNote(unit), mark);
  const parts = style === "flag" ? [control, text] : [text, control];
  return element("label", { class: `field ${style}` }, parts);
}

export const fields = (...children) => element("div", { class: "fields" }, children);

export const section = (title, ...children) => [element("h2", {}, title), children];

export const hint = (text) => element("p", { class: "note" }, text);

/** A section that folds away, and stays as it was left when the form is drawn again. */
export function foldable(title, startsOpen, ...children) {
  const key = `open ${title}`;
  const ontoggle = (event) => draft.memory.set(key, event.target.open);
  const open = draft.memory.get(key) ?? startsOpen;
  return element("details", { open, ontoggle }, element("summary", {}, title), children);
}

/** The job's own options, folded away with the form's rarer `others`. */
export function moreOptions(...others) {
  const limit = field({ path: ["time_limit_seconds"], title: "Time limit (s)", fallback: 300 });
  return foldable("More options", false, fields(others, limit));
}
