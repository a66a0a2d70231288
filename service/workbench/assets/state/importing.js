// Turns what the service read from files into work. When the same files are read again in another
// way, only what that changes is taken, and the user's edits stay.
import { edit, focusOn, workOn } from "./draft.js";
import { DRAWN, mergeSystems } from "./merging.js";
import { GOAL_FIELDS, TARGETS, goalOf, indexOf, withTarget } from "./menus.js";
import { withoutResource } from "./parts.js";
import { asked, canAsk, open } from "./questions.js";
import { GONE, followParts } from "./structures.js";
import { kindOf, namesUnder, partNames, systemOf, usedColumns, withEach } from "./system.js";
import {
  ORIGIN,
  TEXT,
  getIn,
  inEveryOption,
  keysOf,
  omit,
  pick,
  same,
  setIn,
  unique,
  updateIn,
} from "./tree.js";
import { inUnit } from "./typing.js";

export const PASTED = "Pasted cells";
/** The options that are given once for each column, as in `column B=MTTR`. */
const BY_COLUMN = ["column", "fill"];
const GOAL = [...GOAL_FIELDS, "budgets", "life_cycle", "max_spurious_trip_rate"];

/**
 * Returns the `source` of a piece of work. A reading has the `files`, the user's `options`, the
 * service's `answer`, the `kind` that it was read for, and the `units` of the converted columns.
 */
function sourceOf({ files, options, answer, kind, units }) {
  const given = (unit) => units.reduce((next, one) => asGiven(next, one, answer), unit);
  const subsystems = answer.subsystems.map((row) => ({
    ...updateIn(given(row), ["choices"], (choices) => withEach(choices, given)),
    [ORIGIN]: row.name,
  }));
  const read = pick(answer, [...DRAWN, "mission_time"]);
  const measured = keysOf(answer.resource_units).length > 0 && pick(answer, ["resource_units"]);
  const problem = { kind, ...goalFor(kind, answer.goal), subsystems, ...read, ...measured };
  const table = omit(answer, ["subsystems", "blocks", "structure", "warnings"]);
  return { files, options, problem, table };
}

/** Returns the unit with a value that was converted shown as it was given. */
function asGiven(
  unit,
  { path, name, size, cells = [], isMoney },
  { goal, resource_units: currencies },
) {
  const value = getIn(unit, path);
  const cell = cells.find((one) => same(one.value, value));
  if (cell) return setIn(unit, path, cell);
  if (typeof value !== "number" || !name) return unit;
  const currency = isMoney ? getIn(currencies, [goal.money]) : undefined;
  return setIn(unit, path, {
    [TEXT]: inUnit(value / size, name, currency).text,
    value,
    unit: name,
  });
}

function goalFor(kind, { index, minimize }) {
  if (kind === "safety_function") return { target: { pfd: 0.01 } };
  if (kind !== "allocation") return {};
  return minimize === "units" ? { minimize, target: { [index]: null } } : { maximize: index };
}

/** Returns the unit of a column as its header spells it: FIT, where the service says fit. */
export function unitOfColumn({ header, unit = "" }) {
  const at = header.toLowerCase().lastIndexOf(unit);
  return at < 0 ? unit : header.slice(at, at + unit.length);
}

export const namesOf = (files) => files.map((file) => file.name).join(", ");

const resourcesIn = (problem) => namesUnder(usedColumns(problem), "resources");

function reading(state) {
  const next = { ...state, refusal: null, showsReading: true };
  return { ...next, advice: state.draft.source.table.goal };
}

/** Returns the state with files that were just opened. */
export function imported(state, read) {
  const source = sourceOf(read);
  const name = namesOf(read.files);
  const metadata = { title: read.files[0].name.replace(/\.\w+$/, ""), parts_list: name };
  const job = { metadata, problem: withEarlierWork(source, state.draft.job, name) };
  const next = reading(open(state, { ...workOn(job, "user"), source }));
  return job.problem.kind === "allocation" ? focusOn(next, ["problem", "budgets"]) : next;
}

/** A newer list of much the same parts keeps their diagram, and one of the same name its goal. */
function withEarlierWork({ problem, table }, job, name) {
  const earlier = systemOf(job);
  const [before, after] = [earlier, problem].map((system) => new Set(partNames(system)));
  const isSimilar = 2 * [...before].filter((one) => after.has(one)).length > before.size;
  if (!isSimilar || (earlier.kind === "safety_function") !== (problem.kind === "safety_function"))
    return problem;
  let next = problem;
  if (name !== PASTED && job.metadata?.parts_list === name && earlier.kind === problem.kind) {
    const goal = {
      ...pick(earlier, [...GOAL, "mission_time"]),
      ...pick(problem, ["mission_time"]),
    };
    const isSameData = same(usedColumns(earlier), usedColumns(problem));
    if (isSameData || indexOf(earlier) === table.goal.index)
      next = withoutLostResources({ ...omit(problem, GOAL), ...goal }, earlier);
  }
  if (problem.structure) return next;
  const added = [...after].filter((one) => !before.has(one));
  const drawn = { ...next, ...pick(earlier, [...DRAWN, "performance"]) };
  return followParts(drawn, (one) => (after.has(one) ? one : GONE), added);
}

function withoutLostResources(problem, earlier) {
  const lost = resourcesIn(earlier).filter((name) => !resourcesIn(problem).includes(name));
  return inEveryOption(problem, (fields) => lost.reduce(withoutResource, fields));
}

/** Returns the state with the draft's own files read in another way, or with one file more. */
export function reimported(state, read) {
  const { draft } = state;
  const source = sourceOf(read);
  const [kind, earlier] = [source.problem.kind, draft.source.problem.kind];
  const { index } = draft.source.table.goal;
  // The three versions are compared under one question, if they can be.
  const under = (job) => asked(job, canAsk(job, kind) ? kind : earlier, index);
  if (!canAsk(draft.job, earlier)) return imported(state, read);
  const [base, mine] = [{ problem: draft.source.problem }, draft.job].map(under);
  const isSameTable = same(
    ...[draft.source, source].map(({ table }) => pick(table, ["sheet", "top"])),
  );
  const how = { leftOut: draft.source.leftOut, isSameTable };
  const { system, ...remarks } = mergeSystems(base.problem, mine.problem, source.problem, how);
  // The budget of a resource whose column is left out waits for it to come back.
  const budgets = { ...draft.source.budgets, ...mine.problem.budgets };
  const returned = pick(draft.source.budgets, resourcesIn(system));
  const restored = keysOf(returned).length
    ? { ...system, budgets: { ...returned, ...system.budgets } }
    : system;
  const problem = withoutLostResources(
    withFittingGoal(restored, base.problem, source, index),
    mine.problem,
  );
  const kept = { ...source, ...remarks, budgets: omit(budgets, resourcesIn(system)) };
  let job = setIn({ ...mine, problem }, ["metadata", "parts_list"], namesOf(read.files));
  if (kind === earlier) job = asked(job, kindOf(draft.job), source.table.goal.index);
  const added = draft.columns.filter((one) => !usedColumns(draft.source.problem).includes(one));
  const columns = unique([...usedColumns(source.problem), ...added]);
  return { ...reading(edit(state, { job, source: kept, columns })), faults: null };
}

/** Returns the problem with the new reading's goal, or with the user's own on the new index. */
function withFittingGoal(problem, base, source, earlierIndex) {
  const theirs = source.problem;
  if (problem.kind !== theirs.kind) {
    const system = pick(problem, ["subsystems", "resource_units"]);
    return { ...theirs, ...system };
  }
  const resources = [...resourcesIn(problem), "units", "life_cycle_cost", undefined];
  const isUntouched = same(pick(problem, GOAL_FIELDS), pick(base, GOAL_FIELDS));
  if (isUntouched) return { ...omit(problem, GOAL_FIELDS), ...pick(theirs, GOAL_FIELDS) };
  const { index, minimize, money } = source.table.goal;
  let next = problem;
  if (!resources.includes(next.minimize)) next = { ...next, minimize: minimize ?? "units" };
  if (!resources.includes(next.life_cycle?.resource))
    next = setIn(next, ["life_cycle", "resource"], money ?? undefined);
  if (index === earlierIndex || indexOf(next) !== earlierIndex) return next;
  return goalOf(next) === "target"
    ? withTarget(next, TARGETS[index][0])
    : { ...next, maximize: index };
}

/** Returns the options of an import with one more: a remedy, or the choice in a menu. */
export function withOption(options, name, value) {
  if (BY_COLUMN.includes(name)) {
    const [, column, given] = /^(.*?)=(.*)$/s.exec(value);
    return setIn(options, [name, column], given || undefined);
  }
  if (name === "skip_columns") {
    const skip = (next, letter) => withOption(next, "column", `column ${letter}=Ignore`);
    return value.split(",").reduce(skip, options);
  }
  if (name !== "skip_rows" && name !== "keep_rows")
    return setIn(options, [name], value || undefined);
  const rows = rowsIn(value);
  const other = name === "skip_rows" ? "keep_rows" : "skip_rows";
  const [given, opposed] = [name, other].map((option) => rowsIn(options[option]));
  // A row that the user had changed goes back to how it seems.
  const more = unique([...given, ...rows.filter((row) => !opposed.includes(row))]);
  const fewer = opposed.filter((row) => !rows.includes(row));
  return setIn(setIn(options, [name], asRanges(more)), [other], asRanges(fewer));
}

const rowsIn = (ranges = "") =>
  (ranges.match(/\d+(-\d+)?/g) ?? []).flatMap((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, at) => first + at);
  });

function asRanges(rows) {
  const ranges = [];
  for (const row of [...rows].sort((one, other) => one - other)) {
    if (ranges.at(-1)?.[1] === row - 1) ranges.at(-1)[1] = row;
    else ranges.push([row, row]);
  }
  return ranges.map((ends) => unique(ends).join("-")).join(",") || undefined;
}

export function importQuery(options) {
  const parameters = ([name, value]) =>
    BY_COLUMN.includes(name)
      ? Object.entries(value).map((pair) => [name, pair.join("=")])
      : [[name, value]];
  return new URLSearchParams(Object.entries(options).flatMap(parameters));
}
