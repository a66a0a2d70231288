import { field, fields, moreOptions, section } from "../fields.js";
import { lifeCycleSection } from "../life_cycle.js";
import { partsSection, systemOf, withEach } from "../parts.js";
import { structureSection } from "../diagram/section.js";

export const question = "How good is this design?";

export function adapt(problem) {
  const installed = ({ min_units: least, ...rest }) => ({
    ...rest,
    units: rest.units ?? least ?? rest.required ?? 1,
  });
  const system = withEach(systemOf(problem.problem ?? problem), installed);
  return system && { kind: "evaluation", ...system };
}

export function render(path) {
  return [
    section(
      "Mission",
      fields(
        field({ path: [...path, "mission_time"], title: "Mission time (h)" }),
        field({
          path: [...path, "times"],
          title: "Also at these times",
          type: "numbers",
          size: "wide",
        }),
      ),
    ),
    lifeCycleSection(path),
    partsSection(path, ["units"]),
    structureSection(path),
    moreOptions(
      field({ path: [...path, "cut_set_order"], fallback: 3 }),
      field({ path: [...path, "seed"], fallback: 0 }),
    ),
  ];
}
