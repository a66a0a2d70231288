import { Structure } from "../diagram/section.js";
import { Fields, Section, html } from "../views/controls.js";
import { MoreOptions, fieldsOf } from "../views/fields.js";
import { LifeCycle, Parts } from "../views/parts.js";

export const question = "How good is this design?";

export function Form({ path }) {
  const field = fieldsOf(path);
  return html`
    <${Section} title="Mission">
      <${Fields}>${field("mission_time")}${field("times", { type: "numbers", size: "wide" })}<//>
    <//>
    <${LifeCycle} path=${path} />
    <${Parts} path=${path} always=${["units"]} />
    <${Structure} path=${path} />
    <${MoreOptions}>${field("cut_set_order", { fallback: 3 })}${field("seed", { fallback: 0 })}<//>`;
}
