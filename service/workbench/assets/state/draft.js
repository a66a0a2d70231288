// The state, and the actions that every form shares. An action takes the state and returns the
// next one. What it does to the draft is one step of undo.
import { systemOf, usedColumns } from "./system.js";
import {
  TEXT,
  getIn,
  isNote,
  isObject,
  keysOf,
  listOf,
  mapValues,
  omit,
  plain,
  pointerTo,
  same,
  setIn,
  updateIn,
} from "./tree.js";
import { parsed, typed, unsettled } from "./typing.js";

const MOST_STEPS = 200;
const MOST_SAVED = 20;

/**
 * Returns a piece of work. `from` is "example" or "job" until it is edited, and then "user".
 * `columns` stay in the table of parts while they are empty. A piece may also have the `source`
 * that it was imported from, and the `json` that is being typed.
 */
export const workOn = (job, from) => ({ job, from, columns: usedColumns(systemOf(job)) });

export function initialState(catalog) {
  const job = catalog.examples[catalog.kinds[0].example];
  return {
    catalog,
    /** The work on show, with the `shelf` of other questions' work and the draft it `displaced`. */
    draft: { ...workOn(job, "example"), shelf: {} },
    past: [],
    future: [],
    /** The field whose keystrokes join the latest step. */
    typing: null,
    /** The latest jobs that were opened, saved or solved, and so cannot be lost. */
    saved: [],
    /** What the service advises for these parts: the `index`, `money` and what to `minimize`. */
    advice: {},
    /** The `list` of faults that the service found in a `job`; and trouble of no one field. */
    faults: null,
    trouble: null,
    /** An import that was refused. */
    refusal: null,
    /** The `job` on show, with its `summary` and `drawings` as they come, or a `comparison`. */
    result: null,
    /** How many forms have been opened. Each starts with its folds, pages and zoom afresh. */
    opened: 0,
    asJson: false,
    showsReading: false,
    /** The diagram's `root` on show, its `selection`, and why a change to it was `refused`. */
    diagram: { selection: [] },
    /** The `pointer` of the field that is to get the focus. */
    focus: null,
  };
}

/** Returns the state with some of what is no part of the draft changed. */
export const show = (state, changes) => ({ ...state, ...changes });

export const markSaved = (state, job) => ({
  ...state,
  saved: [job, ...state.saved.slice(0, MOST_SAVED)],
});

export const focusOn = (state, path) => ({ ...state, focus: { pointer: pointerTo(path) } });

/** Returns the state with another draft, as one step. Keystrokes in the field `typing` are one. */
export function step(state, draft, typing = null) {
  const goesOn = typing !== null && typing === state.typing;
  const past = goesOn ? state.past : [...state.past.slice(1 - MOST_STEPS), state.draft];
  return withDraft(state, draft, { past, future: [], typing });
}

const withDraft = (state, draft, history) => ({
  ...state,
  draft,
  ...history,
  trouble: null,
  diagram: { root: state.diagram.root, selection: [] },
});

/** Returns the state after the user has changed the job, or the `columns` of its table. */
export function edit(state, changes, typing = null) {
  const { json, ...draft } = state.draft;
  // From now on another question takes these parts, and no longer goes back to its example.
  const shelf = Object.fromEntries(
    Object.entries(draft.shelf).filter(([, work]) => work.from !== "example"),
  );
  return step(state, { ...draft, ...changes, from: "user", shelf }, typing);
}

export function editAt(state, path, change, typing = null) {
  const job = updateIn(state.draft.job, path, change);
  return job === state.draft.job ? state : edit(state, { job }, typing);
}

export function undo(state) {
  const { past, draft, future } = state;
  const history = { past: past.slice(0, -1), future: [draft, ...future], typing: null };
  return past.length ? withDraft(state, past.at(-1), history) : state;
}

export function redo(state) {
  const { past, draft, future } = state;
  const history = { past: [...past, draft], future: future.slice(1), typing: null };
  return future.length ? withDraft(state, future[0], history) : state;
}

export const set = (state, path, value) => editAt(state, path, () => value);

/** Returns the state with `text` in a field, which typing.js describes. */
export const enter = (state, path, text, field) =>
  editAt(state, path, () => typed(text, field), pointerTo(path));

export const endTyping = (state) => (state.typing === null ? state : { ...state, typing: null });

/** Returns the state with a text in each of some fields, as when a column is pasted. */
export function enterAll(state, paths, texts, field) {
  const fill = (job, text, at) => setIn(job, paths[at], typed(text, field));
  return edit(state, { job: texts.reduce(fill, state.draft.job) });
}

/** Returns the state with the service's readings, a map from unread nodes. This is no step. */
export function understand(state, readings) {
  let { job } = state.draft;
  for (const { path, leaf } of unsettled(job))
    if (readings.has(leaf))
      job = setIn(job, path, {
        ...omit(leaf, ["unread"]),
        field: leaf.unread,
        ...readings.get(leaf),
      });
  return job === state.draft.job ? state : { ...state, draft: { ...state.draft, job } };
}

/**
 * Returns the state with one of the answers to a field's question in the place of its text. One
 * that only adds a unit also settles the rest of the column, as after a paste.
 */
export function answer(state, path, text) {
  let { job } = state.draft;
  const asked = getIn(job, path)[TEXT];
  const unit = text.startsWith(`${asked} `) && text.slice(asked.length);
  for (const { path: other, leaf } of unsettled(job)) {
    const isAlike =
      unit && other.at(-1) === path.at(-1) && leaf.answers?.includes(leaf[TEXT] + unit);
    const settled = isAlike ? leaf[TEXT] + unit : same(other, path) && text;
    if (settled) job = setIn(job, other, { [TEXT]: settled, value: settled, unread: leaf.field });
  }
  return focusOn(edit(state, { job }), path);
}

/** Returns the state with the whole job typed as JSON. Text that does not parse is kept too. */
export function enterJson(state, text) {
  const { value, question = isObject(value) ? undefined : "The job must be an object." } =
    parsed(text);
  const job = question ? state.draft.job : withNotesOf(state.draft.job, value);
  return edit(state, { job, json: { text, question } }, "");
}

/** Returns the value, with the notes that `node` has on those parts that are still there. */
function withNotesOf(node, value) {
  if (same(node, value)) return node;
  if (Array.isArray(value)) {
    const items = listOf(node);
    const byName = new Map(items.map((item) => [plain(item)?.name, item]));
    const earlier = (item, at) =>
      (item?.name && byName.get(item.name)) || (items.length === value.length && items[at]);
    return value.map((item, at) => withNotesOf(earlier(item, at), item));
  }
  if (!isObject(value) || !isObject(node) || plain(node.kind) !== value.kind) return value;
  const notes = omit(node, keysOf(node));
  const fields = mapValues(value, (one, key) => withNotesOf(getIn(node, [key]), one));
  return { ...omit(fields, Object.keys(fields).filter(isNote)), ...notes };
}

export function addRow(state, path, row) {
  const rows = listOf(getIn(state.draft.job, path));
  return focusOn(set(state, path, [...rows, row]), [...path, rows.length]);
}

export function removeRow(state, path) {
  const next = editAt(state, path.slice(0, -1), (rows) => without(rows, path.at(-1)));
  return focusNear(next, path);
}

/** Returns the list with one item less, or nothing if that was the last. */
export const without = (items, place) =>
  items.length > 1 ? items.filter((_, at) => at !== place) : undefined;

/** Returns the state with the focus on the row that now stands nearest to where `path` was. */
export function focusNear(state, path) {
  const list = path.slice(0, -1);
  const { length } = listOf(getIn(state.draft.job, list));
  return focusOn(state, length ? [...list, Math.min(path.at(-1), length - 1)] : list);
}
