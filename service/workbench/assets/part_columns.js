// The fields of a unit and of a group, as columns of the table of parts.

const column = (name, spec = {}) => ({ path: name.split("."), ...spec });

export const UNIT_COLUMNS = [
  ...["reliability", "failure_probability", "availability", "failure_rate", "mtbf"].map((name) =>
    column(name),
  ),
  column("lifetime.distribution", { options: [[undefined, ""], "weibull", "gamma"] }),
  column("lifetime.shape"),
  column("lifetime.scale"),
  column("mttr"),
  column("capacity"),
  column("states", { type: "json" }),
];
export const GROUP_COLUMNS = [
  column("required", { title: "Required (k)", fallback: 1 }),
  column("units", { title: "Units (n)" }),
  column("choice_units", { type: "json" }),
  column("min_units"),
  column("max_units"),
  column("mixing", { type: "flag" }),
  column("redundancy", { options: ["active", "standby", "mixed", "best"], fallback: "active" }),
  column("active_units"),
  column("dormant_ratio", { fallback: 0 }),
  column("switch.reliability"),
  column("switch.mode", { options: ["continuous", "per_demand"], fallback: "continuous" }),
  column("common_cause", { fallback: 0 }),
  column("repair_crews"),
].map((spec) => ({ ...spec, ofGroup: true }));
export const UNIT_FIELDS = [
  ...new Set(UNIT_COLUMNS.map((spec) => spec.path[0])),
  "resources",
  "labels",
];
