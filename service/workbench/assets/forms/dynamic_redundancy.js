import { field, fields, moreOptions, section } from "../fields.js";

export const question = "When should spares be switched on?";

const RULES = [
  ["program", "Fixed in advance"],
  ["adaptive", "Sees the survivors"],
];

export function render(path) {
  const input = (name, spec) => field({ path: [...path, name], ...spec });
  return [
    section(
      "Units",
      fields(
        input("units"),
        input("mtbf", { title: "MTBF (h)" }),
        input("failure_rate", { title: "or failure rate (1/h)" }),
      ),
    ),
    section(
      "Periods",
      fields(input("periods", { title: "Their lengths (h)", type: "numbers", size: "wide" })),
      fields(
        input("period_count", { title: "or how many to choose" }),
        input("mission_time", { title: "over a mission of (h)" }),
      ),
    ),
    section(
      "Goal",
      fields(
        input("maximize", {
          title: "Maximise",
          options: ["reliability", "mttf"],
          fallback: "reliability",
        }),
        input("rule", { options: RULES, fallback: "program" }),
        input("carry_over", { title: "Survivors keep running", type: "flag", fallback: true }),
      ),
    ),
    moreOptions(
      input("schedule", { title: "Evaluate this schedule", type: "numbers", size: "wide" }),
    ),
  ];
}
