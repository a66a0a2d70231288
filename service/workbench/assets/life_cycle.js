// The fields that price a design over its life.
import { get } from "./draft.js";
import { field, fields, foldable, unitPath } from "./fields.js";
import { resourceNames } from "./parts.js";

/** `lost` names the cost of an interruption, and `title` labels it. */
export function lifeCycleSection(path, lost = "downtime_cost", title = "An hour down costs") {
  const at = (name) => [...path, "life_cycle", name];
  const isGoal = get([...path, "minimize"]) === "life_cycle_cost";
  const resources = resourceNames(path);
  const mayDiffer = lost === "downtime_cost" && resources.length && !resources.includes("cost");
  const inputs = fields(
    Boolean(mayDiffer) &&
      field({ path: at("resource"), title: "The purchase is", options: resources }),
    field({ path: at("horizon"), title: "Horizon (h)", fallback: "such as 15 years" }),
    field({ path: at(lost), title, fallback: 0, unit: unitPath(path, get(at("resource"))) }),
    field({
      path: at("discount_rate"),
      title: "Yearly discount rate",
      type: "percent",
      fallback: "0%",
    }),
  );
  return isGoal
    ? inputs
    : foldable("Life-cycle cost", get([...path, "life_cycle"]) != null, inputs);
}
