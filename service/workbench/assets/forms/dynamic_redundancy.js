import { Fields, Note, Section, html } from "../views/controls.js";
import { MoreOptions, fieldsOf } from "../views/fields.js";

export const question = "When should spares be switched on?";

const RULES = [
  ["program", "Fixed in advance"],
  ["adaptive", "Sees the survivors"],
];

export function Form({ path }) {
  const field = fieldsOf(path);
  return html`
    <${Section} title="Units">
      <${Fields}>${field("units")}${field("mtbf")}${field("failure_rate", { title: "or failure rate (1/h)" })}<//>
    <//>
    <${Section} title="Periods">
      <${Note}>Give their lengths. Or give their number and the mission time, and kofn chooses the lengths.<//>
      <${Fields}>${field("periods", { type: "numbers", size: "wide" })}<//>
      <${Fields}>${field("period_count")}${field("mission_time")}<//>
    <//>
    <${Section} title="Goal">
      <${Fields}>
        ${field("maximize", { options: ["reliability", "mttf"], fallback: "reliability" })}
        ${field("rule", { options: RULES, fallback: "program" })}
        ${field("carry_over", { type: "flag", fallback: true })}
      <//>
    <//>
    <${MoreOptions}>${field("schedule", { type: "numbers", size: "wide" })}<//>`;
}
