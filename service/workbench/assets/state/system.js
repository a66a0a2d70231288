// Reads a system of parts: where it is in a job, and which units, columns and resources it has.
import {
  getIn,
  isObject,
  keysOf,
  listOf,
  memoized,
  pathOf,
  plain,
  pointerTo,
  unique,
} from "./tree.js";

export const kindOf = (job) => job.problem?.kind;

/** Returns the path of the problem, or of the one inside it if it is a study. */
export const systemPath = (job) =>
  kindOf(job) === "sensitivity" ? ["problem", "problem"] : ["problem"];

export const systemOf = (job) => getIn(job, systemPath(job)) ?? {};

export const partNames = (system) => listOf(system.subsystems).map((one) => plain(one?.name));

/** Returns a subsystem's choices, or else the subsystem, which then holds its one unit's fields. */
export const unitsOf = (subsystem) =>
  listOf(subsystem?.choices).length ? subsystem.choices : [subsystem];

/** Returns the list with `change` made to each object in it. Anything else stays as it is. */
export const withEach = (list, change) =>
  Array.isArray(list) ? list.map((one) => (isObject(one) ? change(one) : one)) : list;

const columnsOfRow = memoized((row) =>
  keysOf(row).flatMap((name) => {
    if (name === "choices") return listOf(row.choices).flatMap(columnsOfRow);
    const inner = keysOf(row[name]).map((key) => pointerTo([name, key]));
    return row[name] === null ? [] : [pointerTo([name]), ...inner];
  }),
);

const columnsOfRows = memoized((rows) => unique(listOf(rows).flatMap(columnsOfRow)));

/** Returns the pointer, from its row, of each field that some part has: `/resources/cost`. */
export const usedColumns = (system) => columnsOfRows(system.subsystems);

/** Returns the columns that have a value, or had one, or were added. */
export const columnsOf = ({ job, columns }) => unique([...columns, ...usedColumns(systemOf(job))]);

/** Returns the names of the columns inside a field, such as the resources or the labels. */
export const namesUnder = (columns, field) =>
  columns.filter((column) => column.startsWith(`/${field}/`)).map((column) => pathOf(column)[1]);

export const resourcesOf = (draft) => namesUnder(columnsOf(draft), "resources");
