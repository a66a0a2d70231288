// Immutable JSON, in which the page keeps notes of its own beside the values that they are about.
// So a note moves with its row, and goes with it. `plain` gives the JSON without them.

// No field or name of a user's starts with this character.
const MARK = "\0";
/** Marks a value as it was typed: `{[TEXT]: "5 years", value: 43800}`. */
export const TEXT = `${MARK}text`;
/** What a menu has put aside in an object, by the name of the option that it belongs to. */
export const ASIDE = `${MARK}aside`;
/** The name that a row had in the file that it came from. */
export const ORIGIN = `${MARK}origin`;

export const isNote = (key) => key.startsWith(MARK);

const isBranch = (node) => typeof node === "object" && node !== null;

export const isTyped = (node) => isBranch(node) && TEXT in node;

export const isObject = (node) => isBranch(node) && !Array.isArray(node) && !isTyped(node);

/** Returns the list, or an empty one for anything else, which JSON typed by hand may hold. */
export const listOf = (node) => (Array.isArray(node) ? node : []);

export const keysOf = (node) => (isObject(node) ? Object.keys(node).filter((k) => !isNote(k)) : []);

export const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value, key)]));

export const unique = (items) => [...new Set(items)];

/** Returns a function that works out `compute` once for each object, as objects never change. */
export function memoized(compute) {
  const known = new WeakMap();
  return (node) => {
    if (!isBranch(node)) return compute(node);
    if (!known.has(node)) known.set(node, compute(node));
    return known.get(node);
  };
}

/** Returns the JSON that a node stands for. */
export const plain = memoized((node) => {
  if (!isBranch(node)) return node;
  if (isTyped(node)) return node.value;
  if (Array.isArray(node)) return node.map(plain);
  return Object.fromEntries(keysOf(node).map((key) => [key, plain(node[key])]));
});

/** Returns whether two nodes stand for the same JSON, whatever the order of their fields. */
export function same(one, other) {
  const equal = (a, b) => {
    if (a === b || !isBranch(a) || !isBranch(b)) return a === b;
    const keys = Object.keys(a);
    if (Array.isArray(a) !== Array.isArray(b) || keys.length !== Object.keys(b).length)
      return false;
    return keys.every((key) => Object.hasOwn(b, key) && equal(a[key], b[key]));
  };
  return one === other || equal(plain(one), plain(other));
}

export const getIn = (node, path) =>
  path.reduce((at, step) => (isBranch(at) && Object.hasOwn(at, step) ? at[step] : undefined), node);

/** Returns a copy with `value` at `path`. Undefined removes a field, and objects left empty. */
export function setIn(node, path, value) {
  if (!path.length) return value;
  const [step, ...rest] = path;
  const before = getIn(node, [step]);
  let after = setIn(before, rest, value);
  if (after === before) return node;
  if (Array.isArray(node) && typeof step === "number")
    return node.map((item, at) => (at === step ? after : item));
  const isEmptied = rest.length > 0 && isObject(after) && !Object.keys(after).length;
  if (isEmptied && step !== "problem") after = undefined;
  const fields = isObject(node) ? node : {};
  return after === undefined ? omit(fields, [step]) : { ...fields, [step]: after };
}

export const updateIn = (node, path, change) => setIn(node, path, change(getIn(node, path)));

export const pick = (object, names) =>
  Object.fromEntries(
    names.flatMap((name) => (getIn(object, [name]) === undefined ? [] : [[name, object[name]]])),
  );

export const omit = (object, names) =>
  Object.fromEntries(Object.entries(object).filter(([name]) => !names.includes(name)));

/** Returns the object with one field under another name, in the same place. */
export const renameKey = (object, from, to) =>
  Object.fromEntries(Object.entries(object).map(([key, one]) => [key === from ? to : key, one]));

export const pointerTo = (path) =>
  path.map((step) => `/${String(step).replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");

/** Returns the path of a JSON Pointer, with every step as text. */
export const pathOf = (pointer) =>
  pointer
    .split("/")
    .slice(1)
    .map((step) => step.replaceAll("~1", "/").replaceAll("~0", "~"));

export const within = (pointer, outer) => `${pointer}/`.startsWith(`${outer}/`);

/** Returns `stem` with the first number, from `number` up, that makes a name that is not `taken`. */
export function numberedName(stem, taken, number = 1) {
  while (taken.includes(`${stem}${number}`)) number += 1;
  return `${stem}${number}`;
}

/**
 * Returns the node after a menu has gone from one option to another. Each option has its own
 * values for the fields in `names`: those that it was left with, or at first `start(node, option)`.
 */
export function switchOption(node, names, from, to, start) {
  if (from === to) return node;
  const kept = getIn(node, [ASIDE, to]);
  const left = pick(node, names);
  const fields = kept?.fields ?? pick(start(node, to), names);
  const next = setIn({ ...omit(node, names), ...fields }, [ASIDE, to], !kept ? STARTED : undefined);
  // A start that the user has not changed is worked out anew next time, so that it follows edits.
  const isUntouched =
    kept && getIn(node, [ASIDE, from, "started"]) && same(left, pick(start(next, from), names));
  return setIn(next, [ASIDE, from], isUntouched ? undefined : { fields: left });
}

const STARTED = { started: true };

/** Returns the node with a field put aside while it does not apply, or else brought back. */
export function applyIf(node, name, applies) {
  const [field, shelf] = [[name], [ASIDE, `unused ${name}`, "fields", name]];
  const [from, to] = applies ? [shelf, field] : [field, shelf];
  const value = getIn(node, from);
  if (value === undefined || (applies && getIn(node, field) !== undefined)) return node;
  return setIn(setIn(node, from, undefined), to, value);
}

/** Returns the node with `change` made to its fields, and to each set of them that is aside. */
export function inEveryOption(node, change) {
  const aside = (one) => (one.fields ? { fields: change(one.fields) } : one);
  return updateIn(change(node), [ASIDE], (options) => options && mapValues(options, aside));
}

/** Returns the JSON with each short object or list on one line, as a person would lay it out. */
export function layOut(value, indent = "") {
  if (!isBranch(value)) return JSON.stringify(value);
  const inner = `${indent}  `;
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const entries = Object.entries(value).map(
    ([key, item]) => (open === "{" ? `${JSON.stringify(key)}: ` : "") + layOut(item, inner),
  );
  const line = entries.join(", ");
  if (line.length + indent.length <= 84 && !line.includes("\n")) return open + line + close;
  return `${open}\n${inner}${entries.join(`,\n${inner}`)}\n${indent}${close}`;
}
