// The fields of a unit and of a group, as columns of the table of parts. The service lists them.

export const UNIT_COLUMNS = [];
export const GROUP_COLUMNS = [];

// Lists and tables that are typed in one line: the type of each, and an example.
const BY_UNITS = ["by_units", "cost: 10, 18; weight: 5, 9"];
const IN_A_LINE = new Map([
  ["states", ["states", "0: 5%; 50: 95%"]],
  ["resources_by_units", BY_UNITS],
  ["overhead_by_units", BY_UNITS],
]);

export const exampleFor = (name) => IN_A_LINE.get(name)?.[1];

export function declareColumns(fields) {
  for (const { name, title, of_group: ofGroup, type, allowed, default: fallback } of fields) {
    const path = name.split(".");
    const options = allowed && (fallback ? allowed : [[undefined, ""], ...allowed]);
    const column = { path, title, ofGroup, type, options, fallback };
    if (IN_A_LINE.has(name)) [column.type, column.fallback] = IN_A_LINE.get(name);
    (ofGroup ? GROUP_COLUMNS : UNIT_COLUMNS).push(column);
  }
}
