import { get, keysAt, reshape, set } from "../draft.js";
import {
  chooser,
  field,
  fields,
  hint,
  labelled,
  moreOptions,
  section,
  unitPath,
} from "../fields.js";
import { helpText } from "../help.js";
import { lifeCycleSection } from "../life_cycle.js";
import { partsSection, resourceNames } from "../parts.js";

export const question = "Which votes and proof tests reach a SIL?";

const column = (name, title, more) => ({ path: [name], title, ...more });
const OF_A_DEVICE = [
  column("dangerous_undetected", "λDU (1/h)"),
  column("dangerous_detected", "λDD (1/h)"),
  column("safe", "λS (1/h)"),
  column("mttr", "MTTR (h)"),
  column("test_cost"),
  column("repair_cost"),
  column("running_cost"),
];
const OF_A_GROUP = [
  column("votes", "Votes", { type: "words" }),
  column("test_intervals", "Test intervals (h)", { type: "numbers" }),
  column("common_cause", "Common cause β", { fallback: 0 }),
  column("common_cause_detected", "βD", { fallback: "β/2" }),
  column("test_coverage", "Test coverage", { fallback: 1 }),
  column("overhaul_interval", "Overhaul interval (h)"),
].map((spec) => ({ ...spec, ofGroup: true }));
const ALWAYS = ["dangerous_undetected", "mttr", "votes", "test_intervals", "common_cause"];
const GOALS = [
  ["pfd", "The cheapest for a PFD"],
  ["pfh", "The cheapest for a PFH"],
  [undefined, "The safest design"],
];
const SIL_2 = { pfd: 1e-2, pfh: 1e-6 };

export function render(path) {
  const at = (...steps) => [...path, ...steps];
  const [measure] = keysAt(at("target"));
  const changeGoal = (chosen) => {
    set(at("target"), chosen && { [chosen]: SIL_2[chosen] });
    reshape();
  };
  const budgets = [...new Set([...resourceNames(path), ...keysAt(at("budgets"))])];
  const fresh = { votes: ["1oo1", "1oo2", "2oo3"], test_intervals: [8760] };
  return [
    section(
      "Goal",
      fields(
        labelled(
          "Find",
          chooser(GOALS, measure, changeGoal, {
            "data-key": "goal",
            "aria-description": helpText(at("target")),
          }),
          "wide",
        ),
      ),
      fields(
        measure && field({ path: at("target", measure), title: "At most", keep: true }),
        field({
          path: at("max_spurious_trip_rate"),
          title: "Most trips an hour",
          fallback: "no limit",
        }),
        budgets.map((name) =>
          field({
            path: at("budgets", name),
            title: `Budget for ${name}`,
            fallback: "no limit",
            unit: unitPath(path, name),
          }),
        ),
      ),
      get(at("target")) &&
        hint(
          "SIL 1 to 4 need a PFD below 0.1, 0.01, 0.001 and 0.0001, or a PFH below 1e-5 to 1e-8.",
        ),
    ),
    lifeCycleSection(path, "trip_cost", "A trip costs"),
    partsSection(path, ALWAYS, [OF_A_DEVICE, OF_A_GROUP], fresh),
    moreOptions(),
  ];
}
