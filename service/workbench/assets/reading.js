// Shows how a parts list was read, with a menu to change each part of that.
import { button, element, label } from "./dom.js";
import { chooser, fields, labelled } from "./fields.js";

const inUnits = (name, ...units) => units.map((unit) => `${name} (${unit})`);
const RATE_UNITS = ["1/h", "1/year", "FIT", "FPMH"];
const TIME_UNITS = ["h", "days", "years"];
// Each entry is the header that the column is then read as, or that and the words shown for it.
const READINGS = {
  Other: [
    ["Ignore", "Leave it out"],
    ["Resource", "A resource, under its own name"],
    "Cost",
    ["Label", "A label, such as a part number"],
  ],
  Names: [["Subsystem", "The name"], ["Choice", "The name of an alternative"], "Failure mode"],
  "Ends of a link": ["From", "To"],
  "How many": [
    ["Required", "Required: all are needed"],
    ["Units", "Units: spares included"],
    ["Redundancy", "Redundancy, such as N+1"],
    "Min units",
    "Max units",
  ],
  "How one unit fails": [
    ...inUnits("Failure rate", ...RATE_UNITS, "%/year"),
    ...inUnits("MTBF", ...TIME_UNITS),
    ...["Reliability", "Failure probability", "Availability", "Unavailability"].flatMap((name) => [
      name,
      `${name} (%)`,
    ]),
    "Weibull shape",
    ...inUnits("Weibull scale", ...TIME_UNITS),
    "Duty cycle",
    "Mode share",
  ],
  "How the whole line fails": inUnits("Total failure rate", ...RATE_UNITS),
  Repair: inUnits("MTTR", "min", "h", "days"),
};
const MENUS = {
  kind: [
    "Use the list",
    [
      ["allocation", "To choose a design"],
      ["evaluation", "As it stands"],
      ["safety_function", "For a safety function"],
    ],
  ],
  repeats: [
    "Rows with one name",
    [
      [undefined, "As they seem"],
      ["choices", "Alternatives"],
      ["parts", "Parts, all needed"],
      ["modes", "Failure modes"],
    ],
  ],
};
const TEXTS = {
  skip_rows: "such as 4,9-12",
  keep_rows: "such as 7",
  sheet: "or table",
  encoding: "such as cp1251",
};
const LINK_TEXTS = { terminals: "such as A,B" };
const TREE_TEXTS = { top: "the top gate", mission_time: "8760" };

/** The query of an import. In `options`, `columns` has the chosen reading for each letter. */
export function importQuery({ columns = {}, ...others }) {
  const chosen = Object.entries(columns).filter(([, readAs]) => readAs);
  return new URLSearchParams([
    ...Object.entries(others).filter(([, value]) => value),
    ...chosen.map(([letter, readAs]) => ["column", `column ${letter}=${readAs}`]),
  ]);
}

/** `readAgain` takes the new options, and the name of the control that changed them. */
export function readingForm(columns, given, readAgain, { tree, list }) {
  const options = { ...given };
  const menus = Object.entries(MENUS).map(([name, [title, choices]]) => {
    const choose = (value) => readAgain({ ...options, [name]: value }, title);
    return labelled(title, chooser(choices, options[name] ?? choices[0][0], choose));
  });
  const offered = { ...(tree ? TREE_TEXTS : LINK_TEXTS), ...(list && TEXTS) };
  const texts = Object.entries(offered).map(([name, placeholder]) => {
    const oninput = ({ target }) => (options[name] = target.value);
    return labelled(label(name), element("input", { value: options[name], placeholder, oninput }));
  });
  const marks = [[undefined, "As it seems"], "point", "comma"];
  const setMark = (mark) => (options.decimal_mark = mark);
  return [
    columns.length > 0 && columnTable(columns, options, readAgain),
    fields(
      list && menus,
      list && labelled("Decimal mark", chooser(marks, options.decimal_mark, setMark)),
      texts,
      button("Read again", () => readAgain(options)),
    ),
  ];
}

function columnTable(columns, options, readAgain) {
  const headings = ["Column", "First value", "Read as"];
  const row = (reading) => {
    const title = `Read column ${reading.column} as`;
    const onchange = ({ target }) =>
      readAgain(
        { ...options, columns: { ...options.columns, [reading.column]: target.value } },
        title,
      );
    const chosen = options.columns?.[reading.column];
    const menu = element("select", { "aria-label": title, onchange }, readings(reading, chosen));
    return element(
      "tr",
      {},
      element("th", { scope: "row" }, `${reading.column}: ${reading.header}`),
      element("td", {}, reading.example),
      element("td", {}, menu, reading.note && element("div", { class: "note" }, reading.note)),
    );
  };
  return element(
    "div",
    { class: "columns" },
    element(
      "table",
      {},
      element(
        "thead",
        {},
        element(
          "tr",
          {},
          headings.map((heading) => element("th", { scope: "col" }, heading)),
        ),
      ),
      element("tbody", {}, columns.map(row)),
    ),
  );
}

function readings(reading, chosen) {
  const option = (entry) => {
    const [value, text] = Array.isArray(entry) ? entry : [entry, entry];
    return element("option", { value, selected: value === chosen }, text);
  };
  return [
    option(["", chosen ? "As its header says" : describe(reading)]),
    Object.entries(READINGS).map(([group, entries]) =>
      element("optgroup", { label: group }, entries.map(option)),
    ),
  ];
}

function describe({ read_as: role, name, unit }) {
  const roles = {
    name: "The name",
    choice: "The name of an alternative",
    resource: `The resource ${name}`,
    left_out: "Left out",
  };
  const fieldsByName = { labels: "A label", required: "Required: all are needed" };
  const text = roles[role] ?? fieldsByName[name] ?? label(name.replace(".", " "));
  return role === "field" && unit ? `${text} (${unit})` : text;
}
