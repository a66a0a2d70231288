import { costUnitField, field, fields, moreOptions, section, unitPath } from "../fields.js";
import { listGrid } from "../grid.js";

export const question = "What link capacity survives a failure?";

const ENDS = [
  { path: ["from"], type: "text" },
  { path: ["to"], type: "text" },
];

export function render(path) {
  const unit = unitPath(path);
  const cost = { path: ["cost"], title: "Cost per unit of capacity", fallback: 1, unit };
  return [
    section(
      "Links",
      listGrid([...path, "links"], "link", [...ENDS, cost]),
      fields(costUnitField(path)),
    ),
    section("Demands", listGrid([...path, "demands"], "demand", [...ENDS, { path: ["traffic"] }])),
    moreOptions(
      field({
        path: [...path, "whole_units"],
        title: "Capacities are whole numbers",
        type: "flag",
      }),
    ),
  ];
}
