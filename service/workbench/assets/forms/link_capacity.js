import { Fields, Section, html } from "../views/controls.js";
import { CostUnit, MoreOptions, fieldsOf, unitOf } from "../views/fields.js";
import { ListGrid } from "../views/grid.js";

export const question = "What link capacity survives a failure?";

const ENDS = [
  { path: ["from"], type: "text" },
  { path: ["to"], type: "text" },
];

export function Form({ path }) {
  const cost = {
    path: ["cost"],
    title: "Cost per unit of capacity",
    fallback: 1,
    unit: unitOf(path),
  };
  return html`
    <${Section} title="Links">
      <${ListGrid} path=${[...path, "links"]} noun="link" columns=${[...ENDS, cost]} />
      <${Fields}><${CostUnit} path=${path} /><//>
    <//>
    <${Section} title="Demands">
      <${ListGrid} path=${[...path, "demands"]} noun="demand" columns=${[...ENDS, { path: ["traffic"] }]} />
    <//>
    <${MoreOptions}>${fieldsOf(path)("whole_units", { type: "flag" })}<//>`;
}
