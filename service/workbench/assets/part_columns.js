// The fields of a unit and of a group, as columns of the table of parts. The service lists them.

export const UNIT_COLUMNS = [];
export const GROUP_COLUMNS = [];

const TITLES = {
  required: "Required (k)",
  units: "Units (n)",
  mtbf: "MTBF (h)",
  mttr: "MTTR (h)",
  failure_rate: "Failure rate (1/h)",
  running_cost: "Running cost (per h)",
  "lifetime.scale": "Lifetime scale (h)",
};

// Lists and tables that are typed in one line: the type of each, and an example.
const BY_UNITS = ["by_units", "cost: 10, 18; weight: 5, 9"];
const IN_A_LINE = new Map([
  ["states", ["states", "0: 5%; 50: 95%"]],
  ["resources_by_units", BY_UNITS],
  ["overhead_by_units", BY_UNITS],
]);

export const exampleFor = (name) => IN_A_LINE.get(name)?.[1];

export function declareColumns(fields) {
  for (const { name, of_group: ofGroup, type, allowed, default: fallback } of fields) {
    const path = name.split(".");
    const options = allowed && (fallback ? allowed : [[undefined, ""], ...allowed]);
    const column = { path, title: TITLES[name], ofGroup, type, options, fallback };
    if (IN_A_LINE.has(name)) [column.type, column.fallback] = IN_A_LINE.get(name);
    (ofGroup ? GROUP_COLUMNS : UNIT_COLUMNS).push(column);
  }
}
