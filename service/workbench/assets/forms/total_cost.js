import { MODELS_OF, chooseModel } from "../state/menus.js";
import { keysOf, listOf, numberedName } from "../state/tree.js";
import { act } from "../store.js";
import { Fields, Foldable, Note, Section, html } from "../views/controls.js";
import { CostUnit, MoreOptions, fieldsOf, unitOf, valueAt } from "../views/fields.js";
import { ListGrid } from "../views/grid.js";

export const question = "Which supplier costs least in all?";

const MODELS = [
  [1, "1: k is fixed"],
  [2, "2: k is chosen too"],
  [3, "3: partial output has a partial loss"],
  [4, "4: a loss depends on when it comes"],
  [5, "5: as 4, but a failure always costs the same"],
];

const anySupplier = (problem, name) => listOf(problem.suppliers).some((one) => one?.[name] != null);

export const doubts = (problem) => [
  problem.model >= 4 ? "failure_rate" : "failure_probability",
  ...["module_cost", "full_size_cost", "launch_cost"].filter((name) => anySupplier(problem, name)),
  ...["failure_loss", "critical_loss", "partial_loss"].filter((name) => problem[name] != null),
];

export function Form({ path }) {
  const problem = valueAt(path);
  const { model } = problem;
  const field = fieldsOf(path);
  const unit = unitOf(path);
  const applies = (name) => MODELS_OF[name].includes(model) || problem[name] != null;
  const applying = (fields) =>
    keysOf(fields)
      .filter(applies)
      .map((name) => field(name, fields[name]));
  const names = listOf(problem.suppliers).map((supplier) => supplier?.name);
  const steps = [
    { path: ["below"], title: "Output below" },
    { path: ["loss"], unit },
  ];
  return html`
    <${Section} title="Model">
      <${Fields}>
        ${field("model", { options: MODELS, size: "wide", onChoose: (chosen) => act(chooseModel, chosen) })}
        ${field("required", { title: "Modules required (k)", fallback: model === 1 ? "" : "best" })}
      <//>
      <${Fields}>
        ${applying({
          failure_loss: { title: "Loss on failure (c₁)", unit },
          critical_output: { title: "Critical output (share)" },
          critical_loss: { title: "Loss at critical output (c₂)", unit },
          mission_time: {},
        })}
        ${field("other_reliability", { fallback: 1 })}
        <${CostUnit} path=${path} />
      <//>
    <//>
    <${Section} title="Suppliers">
      <${ListGrid} path=${[...path, "suppliers"]} noun="supplier" columns=${supplierColumns(problem, unit)}
        newRow=${{ name: numberedName("Supplier ", names, names.length + 1) }} />
      <${Note}>Give the cost of a module that delivers full output alone, or with k fixed the cost of one module.<//>
    <//>
    ${
      applies("partial_loss") &&
      html`
      <${Foldable} title="Loss in steps" hasContent=${problem.partial_loss}>
        <${Note}>With no steps, the loss falls in a straight line from the critical output to full output.<//>
        <${ListGrid} path=${[...path, "partial_loss"]} noun="step" columns=${steps} />
      <//>`
    }
    <${MoreOptions}>
      ${field("units", { title: "Modules (n)", fallback: "best" })}
      ${field("max_units", { fallback: 200 })}
      ${applying({
        risk_tolerance: { unit },
        time_weights: { type: "numbers", fallback: "1, -1" },
        timing: { options: ["published", "accrued"], fallback: "published" },
      })}
      ${field("explain", { title: "List every design", type: "flag" })}
    <//>`;
}

function supplierColumns(problem, unit) {
  const isUsed = (name) => anySupplier(problem, name);
  const applies = (name) => MODELS_OF[name].includes(problem.model) || isUsed(name);
  return [
    { path: ["name"], title: "Supplier", type: "text" },
    ...["reliability", "failure_rate", "mtbf"].filter(applies).map((name) => ({ path: [name] })),
    { path: ["module_cost"], unit },
    { path: ["full_size_cost"], unit },
    { path: ["cost_exponent"], fallback: 0.7 },
    isUsed("cost_factors") && { path: ["cost_factors"], type: "numbers" },
    { path: ["launch_cost"], unit },
    isUsed("launch_cost") && { path: ["launch_exponent"], fallback: 0.7 },
    isUsed("launch_factors") && { path: ["launch_factors"], type: "numbers" },
  ].filter(Boolean);
}
