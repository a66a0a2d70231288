// The menus that change which fields a form has. Each option keeps what was typed under it.
import { editAt, focusOn } from "./draft.js";
import { editSystem } from "./parts.js";
import { evenLevels, everyPart, namesIn, rootsOf, withWays, withoutRoot } from "./structures.js";
import { resourcesOf, systemOf, systemPath, withEach } from "./system.js";
import {
  ASIDE,
  applyIf,
  getIn,
  keysOf,
  listOf,
  pick,
  pointerTo,
  setIn,
  switchOption,
  updateIn,
} from "./tree.js";
import { typed } from "./typing.js";

export const LIFE_CYCLE = "life_cycle_cost";
export const GOAL_FIELDS = ["maximize", "minimize", "target", "failure_loss"];

/** The targets on each index that can be maximised. */
export const TARGETS = {
  reliability: ["reliability", "unreliability"],
  availability: ["availability", "unavailability", "downtime_hours_per_year"],
  mttf: ["mttf"],
  mean_performance: ["mean_performance"],
};
const SIL_2 = { pfd: 1e-2, pfh: 1e-6 };

export const goalOf = (problem) =>
  ["target", "failure_loss"].find((name) => problem[name] !== undefined) ??
  (problem.minimize === LIFE_CYCLE ? LIFE_CYCLE : "maximize");

export const indexOf = (problem) =>
  problem.maximize ??
  keysOf(TARGETS).find((index) => TARGETS[index].includes(keysOf(problem.target)[0]));

/** Returns the resource that is money, if the problem or the service names one. */
export function moneyOf({ draft, advice }) {
  const resources = resourcesOf(draft);
  const named = [systemOf(draft.job).life_cycle?.resource, advice.money, "cost"];
  return named.find((name) => resources.includes(name));
}

/** Returns the state with another of an allocation's goals, which `goalOf` names. */
export function chooseGoal(state, goal) {
  const resources = resourcesOf(state.draft);
  const advised = [state.advice.minimize, ...resources].find((name) => resources.includes(name));
  const start = (problem, option) => {
    const index = indexOf(problem) ?? state.advice.index ?? "reliability";
    const minimize = resources.includes(problem.minimize) ? problem.minimize : (advised ?? "units");
    return {
      maximize: { maximize: index },
      target: { minimize, target: { [index]: null } },
      failure_loss: { minimize, failure_loss: null },
      [LIFE_CYCLE]: { minimize: LIFE_CYCLE },
    }[option];
  };
  return editSystem(state, (problem) => {
    const next = switchOption(problem, GOAL_FIELDS, goalOf(problem), goal, start);
    if ((goalOf(problem) === "maximize") === (goal === "maximize")) return next;
    const minimized = problem.minimize ?? next.minimize;
    const spent = minimized === LIFE_CYCLE ? moneyOf(state) : minimized;
    return typeof spent === "string" ? withBudgetFor(next, spent, goal === "maximize") : next;
  });
}

/** A budget to spend would be a cap on what the other goals minimise, so they have their own. */
function withBudgetFor(problem, resource, isToSpend) {
  const budget = ["budgets", resource];
  const [toSpend, cap] = ["to spend", "cap"].map((use) => [ASIDE, use, "fields", ...budget]);
  const [from, to] = isToSpend ? [cap, toSpend] : [toSpend, cap];
  const aside = setIn(setIn(problem, from, getIn(problem, budget)), to, undefined);
  return setIn(aside, budget, getIn(problem, to));
}

/** Returns the problem with a target on another measure, or with none. */
export function withTarget(problem, measure) {
  const option = (name) => `target ${name}`;
  const from = option(keysOf(problem.target)[0]);
  const start = (_, to) => {
    const name = to.slice(option("").length);
    return to === option(undefined) ? {} : { target: { [name]: SIL_2[name] ?? null } };
  };
  return switchOption(problem, ["target"], from, option(measure), start);
}

export const chooseTarget = (state, measure) =>
  editSystem(state, (problem) => withTarget(problem, measure));

/** Returns the state with `text` in a field of the life cycle, which then says what its money is. */
export function enterLifeCycle(state, path, text, field) {
  const money = moneyOf(state);
  const { kind } = systemOf(state.draft.job);
  const change = (before) => {
    const after = setIn(before, path.slice(-1), typed(text, field));
    if (keysOf(after).every((name) => name === "resource" && after.resource === money)) return;
    const needsMoney = kind !== "safety_function" && money !== undefined && money !== "cost";
    return needsMoney ? { resource: money, ...after } : after;
  };
  return editAt(state, path.slice(0, -1), change, pointerTo(path));
}

/** The models of total cost that a field belongs to, where it does not belong to all. */
export const MODELS_OF = {
  failure_loss: [1, 2, 3, 5],
  critical_output: [3, 4, 5],
  critical_loss: [3, 4, 5],
  partial_loss: [3, 4, 5],
  mission_time: [4, 5],
  risk_tolerance: [1, 2, 3],
  time_weights: [4, 5],
  timing: [4, 5],
  reliability: [1, 2, 3],
  failure_rate: [4, 5],
  mtbf: [4, 5],
};

/** The schemes of time redundancy that a field belongs to. */
export const SCHEMES_OF = {
  task_time: ["uninterrupted", "cumulative"],
  max_outage: ["tolerated_outage"],
  mttr: ["cumulative", "tolerated_outage"],
  target: ["uninterrupted", "cumulative"],
};

const withFieldsOf = (node, owners, option) =>
  keysOf(owners).reduce((next, name) => applyIf(next, name, owners[name].includes(option)), node);

export function chooseModel(state, model) {
  const rule = (number) => (number === 1 ? "fixed k" : "chosen k");
  const start = (problem, option) => (option === rule(1) ? problem : {});
  return editSystem(state, (problem) => {
    const next = switchOption(problem, ["required"], rule(problem.model), rule(model), start);
    const fitted = (node) => withFieldsOf(node, MODELS_OF, model);
    return updateIn(fitted({ ...next, model }), ["suppliers"], (rows) => withEach(rows, fitted));
  });
}

export const chooseScheme = (state, scheme) =>
  editSystem(state, (problem) => withFieldsOf({ ...problem, scheme }, SCHEMES_OF, scheme));

/** Returns how a system degrades: "demand", "outputs", "modes", or else "whole". */
export const formOf = (system) =>
  ["demand", "outputs", "modes"].find((form) => system.performance?.[form] != null) ?? "whole";

/** Returns what a form starts with: the diagrams of the last one, as far as it has room. */
function startOfForm(system, form) {
  const roots = rootsOf(system).filter(({ block }) => block === undefined);
  const drawn = roots.map(({ path }) => getIn(system, path));
  if (form === "demand") return { performance: { demand: [{}] } };
  if (form === "whole") return { structure: drawn[0], blocks: blocksOf(system, drawn[0]) };
  const ways = drawn.length ? drawn : [everyPart(system)];
  const levels = evenLevels(1, ways.length);
  const modes = ways.map((structure, at) => ({ level: levels[at], structure }));
  const performance = form === "modes" ? { modes } : { outputs: ways, levels };
  return { performance, blocks: system.blocks };
}

/** Returns the blocks that a structure uses, if any. */
function blocksOf(system, root) {
  const names = new Set(namesIn(root));
  for (const name of names)
    namesIn(getIn(system, ["blocks", name])).forEach((one) => names.add(one));
  const blocks = pick(system.blocks, [...names]);
  return keysOf(blocks).length ? blocks : undefined;
}

export function chooseForm(state, form) {
  const names = ["structure", "blocks", "performance"];
  const change = (system) => switchOption(system, names, formOf(system), form, startOfForm);
  return showRoot(editSystem(state, change));
}

/** Returns the state with the structure at `root`, a path from the system, on show. */
export const showRoot = (state, root) => ({ ...state, diagram: { root, selection: [] } });

export function addWay(state) {
  const system = systemOf(state.draft.job);
  const form = formOf(system);
  const ways = listOf(system.performance[form]);
  const way = form === "modes" ? { structure: everyPart(system) } : everyPart(system);
  const next = editSystem(state, () => withWays(system, form, [...ways, way]));
  const path = ["performance", form, ways.length];
  const root = form === "modes" ? [...path, "structure"] : path;
  return focusOn(showRoot(next, root), [...systemPath(state.draft.job), ...path]);
}

export function removeWay(state, root) {
  const next = showRoot(editSystem(state, (system) => withoutRoot(system, root)));
  return focusOn(next, [...systemPath(state.draft.job), ...root.slice(0, 2)]);
}
