// The job that is being edited. Forms read and write it by path, so what they do not show survives.

const STORED = "kofn.draft";
const MOST_STORED_CHARACTERS = 1_000_000;

/**
 * Fires "load" for a whole new job, "replace" before that if it is an unrelated one, "edit" (with
 * the pointer) for a changed value, and "reshape" when the form must be drawn again.
 */
export const draft = Object.assign(new EventTarget(), {
  job: { problem: {} },
  edited: false,
  /** What the form remembers but the job does not hold, such as empty columns. */
  memory: new Map(),
  /** JSON that is being typed and does not parse yet, by pointer. It blocks solving. */
  unreadable: new Map(),
});

export const isObject = (value) =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const pointerTo = (path) =>
  path.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");

export const within = (pointer, outer) => `${pointer}/`.startsWith(`${outer}/`);

/** `kept` names what the form goes on remembering. */
export function load(job, edited = false, kept = []) {
  Object.assign(draft, { job: JSON.parse(JSON.stringify(job)), edited });
  for (const key of draft.memory.keys()) if (!kept.includes(key)) draft.memory.delete(key);
  draft.unreadable.clear();
  draft.dispatchEvent(new Event("load"));
}

/** `focus` is the pointer of the field to go to afterwards. */
export function reshape(focus) {
  draft.dispatchEvent(new CustomEvent("reshape", { detail: focus }));
}

export function get(path) {
  const inside = (node, step) => (node && Object.hasOwn(node, step) ? node[step] : undefined);
  return path.reduce(inside, draft.job);
}

/** The list at `path`; empty if there is none, as may happen in JSON typed by hand. */
export const listAt = (path) => (Array.isArray(get(path)) ? get(path) : []);

export const isInDraft = (problem) => JSON.stringify(problem) === JSON.stringify(get(["problem"]));

export const keysAt = (path) => (isObject(get(path)) ? Object.keys(get(path)) : []);

/** `undefined` removes the field, and any object that this leaves empty. */
export function set(path, value) {
  const pointer = pointerTo(path);
  write(path, value);
  for (const other of draft.unreadable.keys())
    if (within(other, pointer)) draft.unreadable.delete(other);
  draft.edited = true;
  draft.dispatchEvent(new CustomEvent("edit", { detail: pointer }));
}

function write(path, value) {
  if (!path.length) {
    draft.job = value;
    return;
  }
  const [above, name] = [path.slice(0, -1), path.at(-1)];
  const parent = get(above);
  if (value === undefined) {
    if (!isObject(parent)) return;
    delete parent[name];
    const prunable = typeof above.at(-1) === "string" && above.at(-1) !== "problem";
    if (prunable && !Object.keys(parent).length) write(above, undefined);
  } else if (parent && typeof parent === "object") {
    // Plain assignment would treat a resource named __proto__ specially.
    const open = { enumerable: true, writable: true, configurable: true };
    Object.defineProperty(parent, name, { value, ...open });
  } else {
    write(above, { [name]: value });
  }
}

/** Puts a field aside while it does not apply, and brings it back when it does again. */
export function applyIf(path, applies) {
  const shelf = `aside ${pointerTo(path)}`;
  if (!applies && get(path) !== undefined) {
    draft.memory.set(shelf, get(path));
    set(path, undefined);
  } else if (applies && get(path) === undefined && draft.memory.has(shelf)) {
    set(path, draft.memory.get(shelf));
    draft.memory.delete(shelf);
  }
}

/** Keeps the draft through a reload of this tab. */
export function store() {
  const text = JSON.stringify([draft.job, draft.edited]);
  if (text.length <= MOST_STORED_CHARACTERS) sessionStorage.setItem(STORED, text);
  else sessionStorage.removeItem(STORED);
}

export function restore() {
  const stored = JSON.parse(sessionStorage.getItem(STORED));
  if (stored) load(...stored);
  return Boolean(stored);
}

/** JSON with each short object or list on one line, as a person would lay it out. */
export function layOut(value, indent = "") {
  if (value === null || typeof value !== "object") return JSON.stringify(value);
  const inner = `${indent}  `;
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const entries = Object.entries(value).map(
    ([key, item]) => (open === "{" ? `${JSON.stringify(key)}: ` : "") + layOut(item, inner),
  );
  const line = entries.join(", ");
  if (line.length + indent.length <= 84 && !line.includes("\n")) return open + line + close;
  return `${open}\n${inner}${entries.join(`,\n${inner}`)}\n${indent}${close}`;
}

/** `stem` with the first number, from `number` up, that makes a name that is not `taken`. */
export function numberedName(stem, taken, number = 1) {
  while (taken.has(`${stem}${number}`)) number += 1;
  return `${stem}${number}`;
}
