// A form exports its `question` and the component `Form`. The other exports here are optional.
import { Structure } from "../diagram/section.js";
import { set } from "../state/draft.js";
import { LIFE_CYCLE, TARGETS, chooseGoal, chooseTarget, goalOf } from "../state/menus.js";
import { columnsOf, resourcesOf } from "../state/system.js";
import { keysOf, pointerTo, unique } from "../state/tree.js";
import { inWords } from "../state/wording.js";
import { act, state } from "../store.js";
import { Fields, Section, html } from "../views/controls.js";
import {
  Chooser,
  Field,
  MoreOptions,
  describe,
  fieldsOf,
  unitOf,
  valueAt,
} from "../views/fields.js";
import { Budgets, LifeCycle, Parts } from "../views/parts.js";

export const question = "How much redundancy, and where?";

const GOALS = [
  ["maximize", "The best design within budgets"],
  ["target", "The cheapest design that meets a target"],
  ["failure_loss", "The least cost plus expected loss"],
  [LIFE_CYCLE, "The least life-cycle cost"],
];
const GOAL_HELP =
  "Give a budget to get the most for it, or a target to meet it for the least. " +
  "The other two goals weigh what a design costs against what its failures cost.";
const METHODS = [
  ["auto", "Fastest exact"],
  ["dp", "Dynamic program"],
  ["descent", "Steepest descent"],
];

/** Returns the inputs that a sensitivity study can vary. */
export function doubts(problem) {
  const has = (name) => columnsOf(state.draft).includes(`/${name}`);
  return [
    ["failure_rate", "mtbf", "lifetime"].some(has) ? "failure_rate" : "failure_probability",
    ...["mttr", "repair_cost", "running_cost"].filter(has),
    ...(problem.life_cycle?.downtime_cost != null ? ["downtime_cost"] : []),
    ...(problem.failure_loss != null ? ["failure_loss"] : []),
    ...resourcesOf(state.draft),
  ];
}

/** Returns fewer faults. With no budget the service faults every part, and one remedy serves all. */
export function simplifyFaults(draft, faults) {
  const { maximize, budgets } = draft.job.problem;
  const others = faults.filter((fault) => !fault.pointer.endsWith("/max_units"));
  const isUnlimited = maximize && !keysOf(budgets).length && resourcesOf(draft).length > 0;
  if (!isUnlimited || faults.length - others.length < 2) return faults;
  const detail = "nothing limits the design; give a budget, or max_units for each subsystem";
  return [{ pointer: "/problem/budgets", detail }, ...others];
}

export function Form({ path }) {
  const problem = valueAt(path);
  const field = fieldsOf(path);
  const goal = goalOf(problem);
  const resources = resourcesOf(state.draft);
  // "units" is the number of units in all, unless a resource has that name.
  const named = (count) =>
    unique([...resources, "units"]).map((name) => [name, resources.includes(name) ? name : count]);
  const minimized = [
    ...named("fewest units"),
    ...(goal === "target" ? [[LIFE_CYCLE, "life-cycle cost"]] : []),
  ];
  return html`
    <${Section} title="Goal">
      <${Fields}>
        <${Chooser} title="Find" size="wide" help=${GOAL_HELP} options=${GOALS} value=${goal}
          onChoose=${(chosen) => act(chooseGoal, chosen)} />
        ${goal === "maximize" && field("maximize", { options: keysOf(TARGETS) })}
        ${["target", "failure_loss"].includes(goal) && field("minimize", { options: minimized })}
      <//>
      <${Fields}>
        ${goal === "target" && html`<${Target} path=${[...path, "target"]} />`}
        ${goal === "failure_loss" && field("failure_loss", { keep: true, around: [...path, "target"], unit: unitOf(path, problem.minimize) })}
        <${Budgets} path=${path} />
        ${field("mission_time")}
      <//>
    <//>
    <${LifeCycle} path=${path} />
    <${Parts} path=${path} />
    <${Structure} path=${path} />
    <${MoreOptions}>
      ${field("method", { options: METHODS, fallback: "auto" })}
      <${Frontier} path=${[...path, "frontier"]} resources=${named("number of units")} />
      ${field("explain", { title: "Show the working", type: "flag" })}
    <//>`;
}

function Target({ path }) {
  const [measure = "reliability"] = keysOf(valueAt(path));
  const measures = Object.values(TARGETS)
    .flat()
    .map((name) => [name, inWords(name)]);
  return html`
    <${Chooser} title="Target" help=${describe(path).help} options=${measures} value=${measure}
      onChoose=${(chosen) => act(chooseTarget, chosen)} />
    <${Field} path=${[...path, measure]} title=${/^(un|downtime)/.test(measure) ? "At most" : "At least"}
      keep around=${path} />`;
}

function Frontier({ path, resources }) {
  const [first, second] = [valueAt(path) ?? []].flat();
  const choose = (one, other) => act(set, path, one && other && other !== one ? [one, other] : one);
  const { help } = describe(path);
  return html`
    <${Chooser} title="List the frontier by" help=${help} options=${[[undefined, "No list"], ...resources]}
      value=${first} data-pointer=${pointerTo(path)} onChoose=${(name) => choose(name, second)} />
    ${
      first &&
      html`
      <${Chooser} title="And by" help=${help} value=${second} onChoose=${(name) => choose(first, name)}
        options=${[[undefined, "Nothing else"], ...resources.filter(([name]) => name !== first)]} />`
    }`;
}
