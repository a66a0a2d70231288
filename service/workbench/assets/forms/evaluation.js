import { field, fields, moreOptions, section } from "../fields.js";
import { lifeCycleSection } from "../life_cycle.js";
import { partsSection, systemOf, withEach } from "../parts.js";
import { structureSection } from "../diagram/section.js";

export const question = "How good is this design?";

export function adapt(problem) {
  const installed = ({ min_units: least, units, ...rest }) => {
    const count = units ?? least ?? rest.required ?? 1;
    if (rest.choice_units) return rest;
    const isChosen = rest.choices?.length > 1;
    return {
      ...rest,
      ...(isChosen ? { choice_units: { [rest.choices[0]?.name]: count } } : { units: count }),
    };
  };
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
