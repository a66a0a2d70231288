import { field, fields, moreOptions, section } from "../fields.js";
import { partsSection, structureSection } from "../parts.js";

export const question = "How good is this design?";

export function adapt(problem) {
  const { subsystems, mission_time, structure, performance } = problem.problem ?? problem;
  return subsystems && { kind: "evaluation", subsystems, mission_time, structure, performance };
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
    partsSection(path, ["units"]),
    structureSection(path),
    moreOptions(
      field({ path: [...path, "cut_set_order"], fallback: 3 }),
      field({ path: [...path, "seed"], fallback: 0 }),
    ),
  ];
}
