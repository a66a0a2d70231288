// The table of a system's subsystems and their choices, and the fields that go with it.
import { button, element } from "./dom.js";
import { draft, get, isObject, keysAt, listAt, pointerTo, reshape, set } from "./draft.js";
import { faultPointers } from "./faults.js";
import { menu, section, unitPath } from "./fields.js";
import { addRow, cellPath, freshName, grid, removeButton, removeRow, titleOf } from "./grid.js";
import { GROUP_COLUMNS, UNIT_COLUMNS } from "./part_columns.js";

/** What carries over from one question about a system to another, if the problem has parts. */
export function systemOf(problem) {
  const logic = ["structure", "blocks", "performance"];
  const names = ["subsystems", "mission_time", ...logic, "resource_units", "life_cycle"];
  if (problem.kind === "safety_function") return undefined;
  return problem.subsystems && Object.fromEntries(names.map((name) => [name, problem[name]]));
}

/** The system with `change` made to each subsystem. */
export function withEach(system, change) {
  if (!Array.isArray(system?.subsystems)) return system;
  const subsystems = system.subsystems.map((one) => (isObject(one) ? change(one) : one));
  return { ...system, subsystems };
}

/** The path of every unit: each choice, or the subsystem itself where it has none. */
export function unitPaths(system) {
  return listAt([...system, "subsystems"]).flatMap((_, at) => {
    const path = [...system, "subsystems", at];
    const choices = listAt([...path, "choices"]);
    return choices.length ? choices.map((__, choice) => [...path, "choices", choice]) : [path];
  });
}

/** A set of names that stay listed while their column is empty, until the next job is loaded. */
function remembered(key, names = []) {
  if (!draft.memory.has(key)) draft.memory.set(key, new Set());
  for (const name of names) draft.memory.get(key).add(name);
  return draft.memory.get(key);
}

export function resourceNames(system) {
  return [
    ...remembered(
      "resources",
      unitPaths(system).flatMap((path) => keysAt([...path, "resources"])),
    ),
  ];
}

/**
 * `always` names the columns to show even while they are empty. `offered` are the columns of a unit
 * and of a group, and `fresh` is what a new row starts with.
 */
export function partsSection(
  system,
  always = [],
  offered = [UNIT_COLUMNS, GROUP_COLUMNS],
  fresh = {},
) {
  const [ofUnit, ofGroup] = offered;
  const path = [...system, "subsystems"];
  const rows = listAt(path).flatMap((_, at) => subsystemRows([...path, at], ofUnit));
  const faults = faultPointers();
  const used = (spec) =>
    always.includes(spec.path[0]) ||
    (spec.path[0] === "capacity" && get([...system, "performance", "demand"]) != null) ||
    faults.some(
      (pointer) =>
        pointer.replace(/^.*?\/subsystems\/\d+(\/choices\/\d+)?/, "") === pointerTo(spec.path),
    ) ||
    rows.some((row) => get(cellPath(row, spec)) != null);
  const every = offered.flat();
  const shown = remembered("columns", every.filter(used));
  const removable = (spec, forget) => ({
    ...spec,
    remove() {
      for (const row of rows) set(cellPath(row, spec), undefined);
      forget();
      reshape(pointerTo(path));
    },
  });
  const optional = (specs) =>
    specs
      .filter((spec) => shown.has(spec))
      .map((spec) => removable(spec, () => shown.delete(spec)));
  const resources = resourceNames(system).map((name) => {
    const unit = unitPath(system, name);
    return removable({ path: ["resources", name], title: name, unit, setsUnit: true }, () => {
      remembered("resources").delete(name);
      set([...system, "budgets", name], undefined);
      set(unit, undefined);
    });
  });
  const headings = remembered(
    "labels",
    rows.flatMap((row) => keysAt([...row.path, "labels"])),
  );
  const labels = [...headings].map((title) =>
    removable({ path: ["labels", title], title, type: "text" }, () => headings.delete(title)),
  );
  const names = { path: ["name"], title: "Subsystem", type: "text" };
  return section(
    "Parts",
    grid(
      path,
      [names, ...optional(ofUnit), ...resources, ...optional(ofGroup), ...labels],
      rows,
      button("Add a subsystem", () => addRow(path, { name: freshName(path, "Part"), ...fresh })),
      columnAdder(
        every.filter((spec) => !shown.has(spec)),
        rows,
      ),
      resourceAdder(rows),
    ),
  );
}

function subsystemRows(path, ofUnit) {
  const name = get([...path, "name"]) ?? `row ${path.at(-1) + 1}`;
  const choices = listAt([...path, "choices"]);
  const isOwn = (spec) => spec.ofGroup || ["name", "labels"].includes(spec.path[0]);
  const own = {
    path,
    name,
    skips: (spec) => choices.length && !isOwn(spec) && get([...path, ...spec.path]) == null,
    actions: [
      button("+ choice", () => addChoice(path, ofUnit), {
        "aria-label": `+ choice for ${name}`,
        title: `Add an alternative part for ${name}`,
      }),
      removeButton(`Remove ${name}`, () => removeRow(path)),
    ],
  };
  const nested = choices.map((choice, at) => {
    const units = [...path, "choice_units", String(choice?.name)];
    const remove = () => {
      set(units, undefined);
      removeRow([...path, "choices", at]);
    };
    return {
      path: [...path, "choices", at],
      name: `${name}, ${choice?.name}`,
      nested: true,
      skips: (spec) => spec.ofGroup && spec.path[0] !== "units",
      elsewhere: (spec) => spec.path[0] === "units" && units,
      actions: removeButton(`Remove ${name}, ${choice?.name}`, remove),
    };
  });
  return [own, ...nested];
}

// A choice's units are stored under its name, so they follow when it is renamed.
document.addEventListener("change", ({ target }) => {
  const group = /^\/(.*)\/choices\/\d+\/name$/.exec(target.dataset.pointer ?? "")?.[1].split("/");
  if (!group || !target.closest("tr").querySelector('[data-pointer*="/choice_units/"]')) return;
  const names = listAt([...group, "choices"]).map((choice) => choice?.name);
  const unitsOf = (name) => [...group, "choice_units", name];
  const earlier = keysAt([...group, "choice_units"]).find((name) => !names.includes(name));
  if (earlier !== undefined) {
    set(unitsOf(target.value), get(unitsOf(earlier)));
    set(unitsOf(earlier), undefined);
  }
  // Once the focus has moved on, so that it is kept.
  setTimeout(reshape);
});

/** The subsystem's own unit becomes its first choice. */
function addChoice(path, ofUnit) {
  const choices = [...path, "choices"];
  if (!listAt(choices).length) {
    const first = { name: "Choice 1" };
    const moving = new Set(["resources", "labels", ...ofUnit.map((spec) => spec.path[0])]);
    for (const name of [...moving].filter((name) => get([...path, name]) != null)) {
      first[name] = get([...path, name]);
      set([...path, name], undefined);
    }
    set(choices, [first]);
  }
  addRow(choices, { name: freshName(choices, "Choice") });
}

/** Goes to the first cell of a new column, which may be out of view in a wide table. */
function enterColumn(spec, rows) {
  const row = rows.find((one) => !one.skips(spec));
  reshape(row && pointerTo([...row.path, ...spec.path]));
}

function columnAdder(hidden, rows) {
  const add = (spec) => {
    remembered("columns", [spec]);
    enterColumn(spec, rows);
  };
  return menu(
    "Add a column",
    hidden.map((spec) => [spec, titleOf(spec)]),
    add,
  );
}

function resourceAdder(rows) {
  const add = () => {
    box.focus();
    const name = box.value.trim();
    if (!name) return;
    remembered("resources", [name]);
    enterColumn({ path: ["resources", name] }, rows);
  };
  const box = element("input", {
    placeholder: "A resource, such as weight",
    "aria-label": "New resource",
    "data-key": "add resource",
    onkeydown: (event) => event.key === "Enter" && add(),
  });
  return element(
    "div",
    { class: "joined" },
    box,
    button("Add", add, { "aria-label": "Add the resource" }),
  );
}
