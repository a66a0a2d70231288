import { applyIf, get, keysAt, pointerTo, reshape, set } from "../draft.js";
import { chooser, field, fields, labelled, moreOptions, section, unitPath } from "../fields.js";
import { helpText } from "../help.js";
import { lifeCycleSection } from "../life_cycle.js";
import { partsSection, resourceNames, systemOf, unitPaths, withEach } from "../parts.js";
import { structureSection } from "../diagram/section.js";

export const question = "How much redundancy, and where?";

const INDICES = ["reliability", "availability", "mttf", "mean_performance"];
const TARGETS = [
  "reliability",
  "unreliability",
  "availability",
  "unavailability",
  "downtime_hours_per_year",
  "mttf",
  "mean_performance",
];
const LIFE_CYCLE = "life_cycle_cost";
const GOALS = [
  ["maximize", "The best design within budgets"],
  ["target", "The cheapest design that meets a target"],
  ["failure_loss", "The least cost plus expected loss"],
  [LIFE_CYCLE, "The least life-cycle cost"],
];

/** This question for the parts of another problem, if it has any. It keeps an `earlier` goal. */
export function adapt(problem, earlier = { maximize: "reliability" }) {
  if (problem.problem?.kind === "allocation") return problem.problem;
  // What is installed stays, and the question is what to add.
  const freed = ({ units, choice_units: counts, ...rest }) => {
    const least = units ?? Object.values(counts ?? {}).reduce((sum, count) => sum + count, 0);
    return least > 1 ? { ...rest, min_units: least } : rest;
  };
  const system = withEach(systemOf(problem), problem.kind === "evaluation" ? freed : (one) => one);
  return system && { ...earlier, kind: "allocation", ...system };
}

/** The inputs that a sensitivity study can vary. */
export function doubts(path) {
  const any = (...names) =>
    unitPaths(path).some((unit) => names.some((name) => get([...unit, name]) != null));
  const names = [
    any("failure_rate", "mtbf", "lifetime") ? "failure_rate" : "failure_probability",
    ...["mttr", "repair_cost", "running_cost"].filter((name) => any(name)),
    get([...path, "life_cycle", "downtime_cost"]) != null && "downtime_cost",
    get([...path, "failure_loss"]) != null && "failure_loss",
  ];
  return [...names.filter(Boolean), ...resourceNames(path)];
}

/** With no budget at all, the service faults every subsystem. One remedy serves for them all. */
export function simplifyFaults(path, faults) {
  const others = faults.filter((fault) => !fault.pointer.endsWith("/max_units"));
  const unlimited = get([...path, "maximize"]) && !keysAt([...path, "budgets"]).length;
  if (!unlimited || faults.length - others.length < 2 || !resourceNames(path).length) return faults;
  const detail = "nothing limits the design; give a budget, or Max units for each subsystem";
  return [{ pointer: pointerTo([...path, "budgets"]), detail }, ...others];
}

export function render(path) {
  const at = (...steps) => [...path, ...steps];
  const goal =
    ["target", "failure_loss"].find((name) => get(at(name)) !== undefined) ??
    (get(at("minimize")) === LIFE_CYCLE ? LIFE_CYCLE : "maximize");
  const resources = [...new Set([...resourceNames(path), ...keysAt(at("budgets"))])];
  // "units" is the number of units in all, unless a resource has that name.
  const named = (count) =>
    [...new Set([...resources, "units"])].map((name) => [
      name,
      name === "units" && !resourceNames(path).includes(name) ? count : name,
    ]);
  const goals = chooser(GOALS, goal, (chosen) => changeGoal(path, chosen, resources), {
    "data-key": "goal",
    "aria-description":
      "Give a budget to get the most for it, or a target to meet it for the least. The other two goals weigh what a design costs against what its failures cost.",
  });
  return [
    section(
      "Goal",
      fields(
        labelled("Find", goals, "wide"),
        goal === "maximize" && field({ path: at("maximize"), title: "Maximise", options: INDICES }),
        ["target", "failure_loss"].includes(goal) &&
          field({
            path: at("minimize"),
            title: "Minimise",
            options: [...named("fewest units"), [LIFE_CYCLE, "life-cycle cost"]],
            then: () => {}, // The loss is in the unit of what is minimised.
          }),
      ),
      fields(
        goal === "target" && targetFields(at("target")),
        goal === "failure_loss" &&
          field({
            path: at("failure_loss"),
            title: "Loss if the system fails",
            keep: true,
            unit: unitPath(path, get(at("minimize"))),
          }),
        resources.map((name) =>
          field({
            path: at("budgets", name),
            title: `Budget for ${name}`,
            fallback: "no limit",
            unit: unitPath(path, name),
          }),
        ),
        field({ path: at("mission_time"), title: "Mission time (h)" }),
      ),
    ),
    lifeCycleSection(path),
    partsSection(path),
    structureSection(path),
    moreOptions(
      field({
        path: at("method"),
        options: [
          ["auto", "Fastest exact"],
          ["dp", "Dynamic program"],
          ["descent", "Steepest descent"],
        ],
        fallback: "auto",
      }),
      frontierFields(at("frontier"), named("number of units")),
      field({ path: at("explain"), title: "Show the working", type: "flag" }),
    ),
  ];
}

function frontierFields(path, resources) {
  const axes = [get(path) ?? []].flat();
  const menu = (place, title, none) => {
    const others = resources.filter(([name]) => !place || name !== axes[0]);
    const choose = (name) => {
      axes[place] = name;
      const chosen = axes[0] === undefined ? [] : [...new Set(axes.filter(Boolean))];
      set(path, chosen.length > 1 ? chosen : chosen[0]);
      reshape();
    };
    const pointer = {
      "data-pointer": pointerTo(place ? [...path, place] : path),
      "aria-description": helpText(path),
    };
    return labelled(title, chooser([[undefined, none], ...others], axes[place], choose, pointer));
  };
  return [menu(0, "List the frontier by", "No list"), axes[0] && menu(1, "And by", "Nothing else")];
}

function targetFields(path) {
  const index = keysAt(path)[0] ?? "reliability";
  const rename = (chosen) => {
    set(path, { [chosen]: null });
    reshape();
  };
  const bound = /^(un|downtime)/.test(index) ? "At most" : "At least";
  return [
    labelled(
      "Target",
      chooser(TARGETS, index, rename, { "data-key": "target", "aria-description": helpText(path) }),
    ),
    field({ path: [...path, index], title: bound, keep: true }),
  ];
}

function changeGoal(path, goal, resources) {
  const at = (name) => [...path, name];
  const index = get(at("maximize")) ?? "reliability";
  for (const [name] of GOALS) applyIf(at(name), name === goal);
  applyIf(at("minimize"), goal !== "maximize");
  const starts = { maximize: index, target: { [index]: null }, failure_loss: null };
  if (get(at(goal)) === undefined) set(at(goal), starts[goal]);
  const usual = resources.includes("cost") ? "cost" : (resources[0] ?? "units");
  const named = get(at("minimize"));
  const cost = goal === LIFE_CYCLE ? goal : named === LIFE_CYCLE ? usual : (named ?? usual);
  if (goal !== "maximize") set(at("minimize"), cost);
  if (goal === LIFE_CYCLE && usual !== "cost" && resources.length)
    set([...path, "life_cycle", "resource"], get([...path, "life_cycle", "resource"]) ?? usual);
  // A budget on what is now minimised was meant for the other goal.
  applyIf([...path, "budgets", goal === LIFE_CYCLE ? usual : cost], goal === "maximize");
  reshape();
}
