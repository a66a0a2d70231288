import { SCHEMES_OF, chooseScheme } from "../state/menus.js";
import { act } from "../store.js";
import { Fields, Note, Section, html } from "../views/controls.js";
import { Field, MoreOptions, fieldsOf, valueAt } from "../views/fields.js";

export const question = "How much slack does a task need?";

const SCHEMES = [
  ["uninterrupted", "A failure restarts the task"],
  ["cumulative", "A failure pauses the task"],
  ["tolerated_outage", "A brief outage does no harm"],
];

export function Form({ path }) {
  const problem = valueAt(path);
  const field = fieldsOf(path);
  const applies = (name) => SCHEMES_OF[name].includes(problem.scheme) || problem[name] != null;
  const index = problem.target?.unreliability == null ? "reliability" : "unreliability";
  const target = [...path, "target"];
  return html`
    <${Section} title="Task">
      <${Fields}>
        ${field("scheme", { options: SCHEMES, size: "wide", onChoose: (chosen) => act(chooseScheme, chosen) })}
      <//>
      <${Fields}>
        ${["task_time", "max_outage"].filter(applies).map((name) => field(name))}
        ${field("window")}
        ${applies("target") && html`<${Field} path=${[...target, index]} title="or a target ${index}" around=${target} />`}
      <//>
      ${
        applies("target") &&
        html`
        <${Note}>Give a window to get its reliability, or a target to get the shortest window.<//>`
      }
    <//>
    <${Section} title="Failures">
      <${Fields}>
        ${field("mtbf")}
        ${field("failure_rate", { title: "or failure rate (1/h)" })}
        ${applies("mttr") && field("mttr")}
      <//>
    <//>
    <${MoreOptions} />`;
}
