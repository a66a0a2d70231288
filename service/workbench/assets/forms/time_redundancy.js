import { label } from "../dom.js";
import { applyIf, get } from "../draft.js";
import { field, fields, hint, moreOptions, section } from "../fields.js";

export const question = "How much slack does a task need?";

const SCHEMES = [
  ["uninterrupted", "A failure restarts the task"],
  ["cumulative", "A failure pauses the task"],
  ["tolerated_outage", "A brief outage does no harm"],
];
// The schemes that each field belongs to.
const BELONGS = {
  task_time: ["uninterrupted", "cumulative"],
  max_outage: ["tolerated_outage"],
  mttr: ["cumulative", "tolerated_outage"],
  target: ["uninterrupted", "cumulative"],
};

export function render(path) {
  const at = (...steps) => [...path, ...steps];
  const time = (name) => field({ path: at(name), title: `${label(name)} (h)` });
  const applies = (name) => BELONGS[name].includes(get(at("scheme"))) || get(at(name)) != null;
  const changeScheme = (scheme) => {
    for (const [name, schemes] of Object.entries(BELONGS))
      applyIf(at(name), schemes.includes(scheme));
  };
  const index = get(at("target", "unreliability")) == null ? "reliability" : "unreliability";
  return [
    section(
      "Task",
      fields(field({ path: at("scheme"), options: SCHEMES, size: "wide", then: changeScheme })),
      fields(
        ["task_time", "max_outage"].filter(applies).map(time),
        time("window"),
        applies("target") && field({ path: at("target", index), title: `or a target ${index}` }),
      ),
      applies("target") &&
        hint("Give a window to get its reliability, or a target to get the shortest window."),
    ),
    section(
      "Failures",
      fields(
        time("mtbf"),
        field({ path: at("failure_rate"), title: "or failure rate (1/h)" }),
        applies("mttr") && time("mttr"),
      ),
    ),
    moreOptions(),
  ];
}
