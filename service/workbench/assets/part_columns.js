// The fields of a unit and of a group, as columns of the table of parts. The service lists them.

export const UNIT_COLUMNS = [];
export const GROUP_COLUMNS = [];

const TITLES = { required: "Required (k)", units: "Units (n)" };

export function declareColumns(fields) {
  for (const { name, of_group: ofGroup, type, allowed, default: fallback } of fields) {
    const path = name.split(".");
    const options = allowed && (fallback ? allowed : [[undefined, ""], ...allowed]);
    const column = { path, title: TITLES[name], ofGroup, type, options, fallback };
    (ofGroup ? GROUP_COLUMNS : UNIT_COLUMNS).push(column);
  }
}
