import { chooseTarget } from "../state/menus.js";
import { keysOf } from "../state/tree.js";
import { act } from "../store.js";
import { Fields, Note, Section, html } from "../views/controls.js";
import { Chooser, Field, MoreOptions, describe, valueAt } from "../views/fields.js";
import { Budgets, LifeCycle, Parts } from "../views/parts.js";

export const question = "Which votes and proof tests reach a SIL?";

const OF_A_DEVICE = [
  "dangerous_undetected",
  "dangerous_detected",
  "safe",
  "mttr",
  "test_cost",
  "repair_cost",
  "running_cost",
];
const OF_A_GROUP = {
  votes: { type: "words", isFirst: true },
  test_intervals: { type: "numbers", isFirst: true },
  common_cause: { title: "Common cause β", fallback: 0 },
  common_cause_detected: { fallback: "β/2" },
  test_coverage: { fallback: 1 },
  overhaul_interval: {},
};
const COLUMNS = [
  ...OF_A_DEVICE.map((name) => ({ path: [name] })),
  ...Object.entries(OF_A_GROUP).map(([name, column]) => ({
    path: [name],
    ofGroup: true,
    ...column,
  })),
];
const ALWAYS = ["dangerous_undetected", "mttr", "votes", "test_intervals", "common_cause"];
const FRESH = { votes: ["1oo1", "1oo2", "2oo3"], test_intervals: [8760] };
const GOALS = [
  ["pfd", "The cheapest for a PFD"],
  ["pfh", "The cheapest for a PFH"],
  [undefined, "The safest design"],
];

export function Form({ path }) {
  const target = [...path, "target"];
  const [measure] = keysOf(valueAt(target));
  return html`
    <${Section} title="Goal">
      <${Fields}>
        <${Chooser} title="Find" size="wide" help=${describe(target).help} options=${GOALS} value=${measure}
          onChoose=${(chosen) => act(chooseTarget, chosen)} />
      <//>
      <${Fields}>
        ${measure && html`<${Field} path=${[...target, measure]} title="At most" keep around=${target} />`}
        <${Field} path=${[...path, "max_spurious_trip_rate"]} title="Most trips an hour" fallback="no limit" />
        <${Budgets} path=${path} />
      <//>
      ${
        measure &&
        html`
        <${Note}>SIL 1 to 4 need a PFD below 0.1, 0.01, 0.001 and 0.0001, or a PFH below 1e-5 to 1e-8.<//>`
      }
    <//>
    <${LifeCycle} path=${path} lost="trip_cost" />
    <${Parts} path=${path} always=${ALWAYS} offered=${COLUMNS} fresh=${FRESH} />
    <${MoreOptions} />`;
}
