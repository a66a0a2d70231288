// The actions of the table of parts.
import { edit, editAt, focusNear, focusOn, without } from "./draft.js";
import { GONE, followParts } from "./structures.js";
import { columnsOf, partNames, systemOf, systemPath, withEach } from "./system.js";
import {
  ASIDE,
  TEXT,
  getIn,
  inEveryOption,
  isObject,
  keysOf,
  listOf,
  numberedName,
  omit,
  pick,
  plain,
  pointerTo,
  renameKey,
  setIn,
  unique,
  updateIn,
} from "./tree.js";
import { typed } from "./typing.js";

/** For a field that counts a group's units, the field that counts them by choice. */
export const BY_CHOICE = { units: "choice_units", installed: "installed" };

export const editSystem = (state, change, typing) =>
  editAt(state, systemPath(state.draft.job), change, typing);

const rowPath = (state, ...steps) => [...systemPath(state.draft.job), "subsystems", ...steps];

/** Returns the names of the blocks, also of those that are aside. */
const blockNames = (system) =>
  [system, ...Object.values(system[ASIDE] ?? {}).map((option) => option.fields)].flatMap((fields) =>
    keysOf(fields?.blocks),
  );

export function addPart(state, fresh = {}) {
  const system = systemOf(state.draft.job);
  const rows = listOf(system.subsystems);
  const name = numberedName(
    "Part ",
    [...partNames(system), ...blockNames(system)],
    rows.length + 1,
  );
  const subsystems = [...rows, { name, ...fresh }];
  const added = followParts({ ...system, subsystems }, (one) => one, [name]);
  return focusOn(
    editSystem(state, () => added),
    rowPath(state, rows.length),
  );
}

export function removePart(state, at) {
  const remove = (system) => {
    const name = partNames(system)[at];
    const left = setIn(system, ["subsystems"], without(system.subsystems, at));
    if (partNames(left).includes(name)) return left;
    return withNamesRetried(followParts(left, (one) => (one === name ? GONE : one)));
  };
  return focusNear(editSystem(state, remove), rowPath(state, at));
}

/**
 * Returns the node for a typed name. One that is empty or taken gets a question, and the name goes
 * on being the `earlier` one: on its way to "Pump 12", a part must not become "Pump 1".
 */
function typedName(text, earlier, taken) {
  const name = text.trim();
  if (name && !taken.includes(name)) return name === text ? name : { [TEXT]: text, value: name };
  const question = name ? `“${name}” is taken. Give it another name.` : "Give it a name.";
  return { [TEXT]: text, value: earlier ?? "", question };
}

function withPartNamed(system, at, text) {
  const names = partNames(system);
  const others = names.filter((_, place) => place !== at);
  const name = typedName(text, names[at], [...others, ...blockNames(system)]);
  const named = setIn(system, ["subsystems", at, "name"], name);
  if (others.includes(names[at])) return named;
  return followParts(named, (one) => (one === names[at] ? plain(name) : one));
}

/** Returns the system in which each part has the name that was typed for it, if that is now free. */
function withNamesRetried(system) {
  const retry = (next, row, at) =>
    row?.name?.question ? withPartNamed(next, at, row.name[TEXT]) : next;
  return listOf(system.subsystems).reduce(retry, system);
}

/** Returns the row with `change` made to each of its counts by choice. */
const withCounts = (row, change) =>
  inEveryOption(row, (fields) =>
    Object.values(BY_CHOICE)
      .filter((name) => isObject(fields[name]))
      .reduce((next, name) => change(next, name), fields),
  );

function withChoiceNamed(row, choice, text) {
  const names = row.choices.map((one) => plain(one?.name));
  const name = typedName(text, names[choice], without(names, choice) ?? []);
  const follow = (counts) => renameKey(counts, names[choice], plain(name));
  const named = setIn(row, ["choices", choice, "name"], name);
  return withCounts(named, (fields, field) => updateIn(fields, [field], follow));
}

/** Returns the state with a text for the name of a part or a choice at each of the `paths`. */
export function rename(state, paths, texts) {
  const { length } = rowPath(state);
  const named = (system, text, order) => {
    const [at, field, choice] = paths[order].slice(length);
    if (field !== "choices") return withPartNamed(system, at, text);
    return updateIn(system, ["subsystems", at], (row) => withChoiceNamed(row, choice, text));
  };
  const typing = texts.length === 1 ? pointerTo(paths[0]) : null;
  return editSystem(state, (system) => withNamesRetried(texts.reduce(named, system)), typing);
}

/** Returns the state with one more choice. The row's own unit, its `unitFields`, is the first. */
export function addChoice(state, at, unitFields) {
  const system = systemOf(state.draft.job);
  let row = system.subsystems[at];
  if (!listOf(row?.choices).length) {
    const moving = ["resources", "labels", ...unitFields];
    const first = { name: "Choice 1", ...pick(row, moving) };
    row = { ...omit(row ?? {}, moving), choices: [first] };
    // An allocation's `units` fixes their number, and leaves the choice to the search.
    for (const name of system.kind === "evaluation" ? keysOf(BY_CHOICE) : ["installed"])
      if (row[name] != null)
        row = { ...omit(row, [name]), [BY_CHOICE[name]]: { "Choice 1": row[name] } };
  }
  const names = row.choices.map((choice) => plain(choice?.name));
  const choices = [...row.choices, { name: numberedName("Choice ", names, names.length + 1) }];
  const next = editAt(state, rowPath(state, at), () => ({ ...row, choices }));
  return focusOn(next, rowPath(state, at, "choices", names.length));
}

export function removeChoice(state, at, choice) {
  const remove = (row) => {
    const name = plain(row.choices[choice]?.name);
    const left = setIn(row, ["choices"], without(row.choices, choice));
    return withCounts(left, (fields, field) => setIn(fields, [field, name], undefined));
  };
  const next = editAt(state, rowPath(state, at), remove);
  return focusNear(next, rowPath(state, at, "choices", choice));
}

/** Returns the state with `text` in a cell. Its `column` stays when its last value is cleared. */
export function enterCell(state, column, path, text, field) {
  const job = setIn(state.draft.job, path, typed(text, field));
  const columns = unique([...columnsOf(state.draft), pointerTo(column)]);
  return edit(state, { job, columns }, pointerTo(path));
}

/** Returns the state with an empty column, and the focus on the cell at `first`. */
export function addColumn(state, column, first) {
  const next = edit(state, { columns: unique([...columnsOf(state.draft), pointerTo(column)]) });
  return first ? focusOn(next, first) : next;
}

export function removeColumn(state, column) {
  const { job } = state.draft;
  const cleared = (row) => setIn(row, column, undefined);
  const clear = (row) => {
    const own = column[0] === "units" ? omit(cleared(row), [BY_CHOICE.units]) : cleared(row);
    return updateIn(own, ["choices"], (choices) => withEach(choices, cleared));
  };
  let system = updateIn(systemOf(job), ["subsystems"], (rows) => withEach(rows, clear));
  let next = job;
  if (column[0] === "resources") {
    system = inEveryOption(system, (fields) => withoutResource(fields, column[1]));
    next = setIn(job, ["problem", "vary", column[1]], undefined);
  }
  const gone = [column, ...(column[0] === "units" ? [[BY_CHOICE.units]] : [])].map(pointerTo);
  const columns = state.draft.columns.filter((one) => !gone.includes(one));
  const changes = { job: setIn(next, systemPath(job), system), columns };
  return focusOn(edit(state, changes), rowPath(state));
}

/** Returns a problem's fields with no budget, unit or frontier for a resource that has gone. */
export function withoutResource(fields, name) {
  let next = setIn(fields, ["budgets", name], undefined);
  next = setIn(next, ["resource_units", name], undefined);
  const axes = [getIn(next, ["frontier"])].flat();
  return axes.includes(name)
    ? setIn(
        next,
        ["frontier"],
        axes.find((axis) => axis !== name),
      )
    : next;
}
