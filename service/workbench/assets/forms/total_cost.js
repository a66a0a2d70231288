import { applyIf, get, listAt } from "../draft.js";
import {
  costUnitField,
  field,
  fields,
  foldable,
  hint,
  moreOptions,
  section,
  unitPath,
} from "../fields.js";
import { freshName, listGrid } from "../grid.js";

export const question = "Which supplier costs least in all?";

const MODELS = [
  [1, "1: k is fixed"],
  [2, "2: k is chosen too"],
  [3, "3: partial output has a partial loss"],
  [4, "4: a loss depends on when it comes"],
  [5, "5: as 4, but a failure always costs the same"],
];
// Each field, with the models that it belongs to.
const LOSSES = [
  ["failure_loss", [1, 2, 3, 5], { title: "Loss on failure (c₁)" }],
  ["critical_output", [3, 4, 5], { title: "Critical output (share)" }],
  ["critical_loss", [3, 4, 5], { title: "Loss at that output (c₂)" }],
  ["mission_time", [4, 5], { title: "Mission time (h)" }],
];
const REFINEMENTS = [
  ["risk_tolerance", [1, 2, 3], {}],
  ["time_weights", [4, 5], { type: "numbers", fallback: "1, -1" }],
  ["timing", [4, 5], { options: ["published", "accrued"], fallback: "published" }],
];
const FAILURE_DATA = [
  ["reliability", [1, 2, 3], {}],
  ["failure_rate", [4, 5], {}],
  ["mtbf", [4, 5], {}],
];
const STEPS = ["partial_loss", [3, 4, 5]];

/** A field's spec, with the unit of cost if it is an amount of that. */
const priced = (path, spec) =>
  /(cost|loss|risk_tolerance)$/.test(spec.path.at(-1)) ? { ...spec, unit: unitPath(path) } : spec;

const anySupplier = (path, name) =>
  listAt([...path, "suppliers"]).some((supplier) => supplier?.[name] != null);

export const adapt = (problem) => problem.problem?.kind === "total_cost" && problem.problem;

export function doubts(path) {
  return [
    get([...path, "model"]) >= 4 ? "failure_rate" : "failure_probability",
    ...["module_cost", "full_size_cost", "launch_cost"].filter((name) => anySupplier(path, name)),
    ...["failure_loss", "critical_loss", "partial_loss"].filter(
      (name) => get([...path, name]) != null,
    ),
  ];
}

export function render(path) {
  const at = (name) => [...path, name];
  const model = get(at("model"));
  const applying = (entries) =>
    entries
      .filter(([name, models]) => models.includes(model) || get(at(name)) != null)
      .map(([name, , spec]) => field(priced(path, { path: at(name), ...spec })));
  const steps = [{ path: ["below"], title: "Output below" }, priced(path, { path: ["loss"] })];
  return [
    section(
      "Model",
      fields(
        field({
          path: at("model"),
          options: MODELS,
          size: "wide",
          then: (chosen) => changeModel(path, chosen),
        }),
        field({
          path: at("required"),
          title: "Modules required (k)",
          fallback: model === 1 ? "" : "best",
        }),
      ),
      fields(
        applying(LOSSES),
        field({ path: at("other_reliability"), title: "Reliability of the rest", fallback: 1 }),
        costUnitField(path),
      ),
    ),
    section(
      "Suppliers",
      listGrid(at("suppliers"), "supplier", supplierColumns(path, model), () => ({
        name: freshName(at("suppliers"), "Supplier"),
      })),
      hint(
        "Give the cost of a module that delivers full output alone, or with k fixed the cost of one module.",
      ),
    ),
    STEPS[1].includes(model) &&
      foldable(
        "Loss in steps",
        listAt(at(STEPS[0])).length > 0,
        hint(
          "With no steps, the loss falls in a straight line from the critical output to full output.",
        ),
        listGrid(at(STEPS[0]), "step", steps),
      ),
    moreOptions(
      field({ path: at("units"), title: "Modules (n)", fallback: "best" }),
      field({ path: at("max_units"), title: "Most modules", fallback: 200 }),
      applying(REFINEMENTS),
      field({ path: at("explain"), title: "List every design", type: "flag" }),
    ),
  ];
}

function supplierColumns(path, model) {
  const ifUsed = (name, spec) => anySupplier(path, name) && { path: [name], ...spec };
  return [
    { path: ["name"], title: "Supplier", type: "text" },
    ...FAILURE_DATA.map(([name, models]) =>
      models.includes(model) ? { path: [name] } : ifUsed(name),
    ),
    { path: ["module_cost"] },
    { path: ["full_size_cost"], title: "Full-size cost" },
    { path: ["cost_exponent"], fallback: 0.7 },
    ifUsed("cost_factors", { type: "numbers" }),
    { path: ["launch_cost"] },
    anySupplier(path, "launch_cost") && { path: ["launch_exponent"], fallback: 0.7 },
    ifUsed("launch_factors", { type: "numbers" }),
  ]
    .filter(Boolean)
    .map((spec) => priced(path, spec));
}

function changeModel(path, model) {
  for (const [name, models] of [...LOSSES, ...REFINEMENTS, STEPS])
    applyIf([...path, name], models.includes(model));
  listAt([...path, "suppliers"]).forEach((_, at) => {
    for (const [name, models] of FAILURE_DATA)
      applyIf([...path, "suppliers", at, name], models.includes(model));
  });
}
