// What the page calls each field, in its forms and in the service's messages alike.
import { getIn, keysOf, pathOf } from "./tree.js";

/** The labels that are not just the field's name. Those of a part's fields are the service's. */
const LABELS = {
  maximize: "Maximise",
  minimize: "Minimise",
  failure_loss: "Loss on failure",
  life_cycle: "Life-cycle cost",
  life_cycle_cost: "Life-cycle cost",
  resource: "The purchase is",
  downtime_cost: "An hour down costs",
  trip_cost: "A trip costs",
  discount_rate: "Yearly discount rate",
  time_limit_seconds: "Time limit (s)",
  resource_units: "Unit",
  choice_units: "Units of each choice",
  frontier: "List the frontier by",
  times: "Also at these times",
  performance: "The system",
  levels: "Level with 0, 1, 2… lost",
  at_least: "How many must work",
  vary: "Doubt in the data",
  confidence: "Robust in this share",
  dangerous_undetected: "λDU",
  dangerous_detected: "λDD",
  safe: "λS",
  common_cause_detected: "βD",
  max_spurious_trip_rate: "Most trips an hour",
  other_reliability: "Reliability of the rest",
  critical_loss: "Loss at critical output",
  partial_loss: "Loss in steps",
  full_size_cost: "Full-size cost",
  period_count: "Number of periods",
  periods: "Lengths of the periods",
  carry_over: "Survivors keep running",
  schedule: "Evaluate this schedule",
  whole_units: "Capacities are whole numbers",
};
// A field's name that is plain English is left as it is, unless a message starts with it.
const TERMS = /^(mt(bf|tf|tr)|pf[dh]|m(in|ax)imize|vary)$|[_.]/;
const QUOTED_OR_NAME = /(?<!\w)(?:'[^']*'|"[^"]*")(?!\w)|\b[a-z]+(?:[_.][a-z]+)*\b/g;
/** What the service says of JSON, and what that comes to in a form. */
const REWORDINGS = [
  [/^target has no field.*/, "give the target a value"],
  [/^minimize needs a reason.*/, "give the failure_loss, or choose another goal"],
  [/^life_cycle is missing.*/, "give the horizon over which costs are counted"],
  [/use the kind 'evaluation'/, "ask “How good is this design?”"],
  [/use the kind 'allocation'/, "ask “How much redundancy, and where?”"],
  [/give performance$/, "say how it does under “The system”"],
  [/list choices,/, "press “+ choice”,"],
  [/ is (?:null|missing), but must be given/, " must be given"],
  [/ is null, but must be/, " is empty, but must be"],
  [/ (?:without|in) quotes/, ""],
];

/** Returns a name in words: "Failure rate" for failure_rate, and "MTBF" for mtbf. */
export function inWords(name) {
  const words = name
    .replace(/[_.]/g, " ")
    .replace(/\b(mt(tf|bf|tr)|pf[dh])\b/, (w) => w.toUpperCase());
  return capitalized(words);
}

export const capitalized = (text) => text.replace(/^[a-z]/, (letter) => letter.toUpperCase());

/** Returns the label of a field, with no unit. */
export function labelOf(name) {
  return Object.hasOwn(LABELS, name) ? LABELS[name] : inWords(name);
}

/** Returns the service's `text` on the field at `path`, and what kind of number it `holds`. */
export function helpFor({ help }, job, path) {
  const inside = path[1] === "problem" ? 2 : Number(path[0] === "problem");
  const kind = inside ? getIn(job, [...path.slice(0, inside), "kind"]) : "job";
  const names = path.slice(inside).filter((step) => typeof step === "string");
  const described = (steps) => getIn(help, [kind, steps.join(".")]);
  return described(names) ?? described(names.slice(0, -1)) ?? {};
}

/** Returns a message of the service's with labels in the place of the names of fields. */
export function inPageWords(text, { help, part_fields: partFields }, own) {
  const isField = (name) =>
    name in LABELS ||
    keysOf(help).some((kind) => keysOf(help[kind]).some((key) => `.${key}`.endsWith(`.${name}`)));
  const titleOf = (name) =>
    partFields.find((field) => field.name === name)?.title.replace(/ \(.*\)$/, "") ??
    labelOf(name.split(".").at(-1));
  const reworded = REWORDINGS.reduce((next, pair) => next.replace(...pair), text);
  return reworded.replace(QUOTED_OR_NAME, (word, at) => {
    const isNamed = (TERMS.test(word) || (at === 0 && word === own)) && isField(word);
    return isNamed ? `“${titleOf(word)}”` : word;
  });
}

/** Returns the row that a pointer leads into, such as "Pump, Choice 2", and perhaps its field. */
export function placeOf(job, pointer, withField) {
  const path = pathOf(pointer);
  const names = path.flatMap((step, at) => {
    const list = path[at - 1];
    if (!["subsystems", "choices", "suppliers", "links", "demands"].includes(list)) return [];
    const row = getIn(job, path.slice(0, at + 1));
    return (
      (typeof row?.name === "string" && row.name) ||
      `${inWords(list.slice(0, -1))} ${Number(step) + 1}`
    );
  });
  const [outer, name] = path.slice(-2);
  const field = outer === "budgets" ? `Budget for ${name}` : name && labelOf(name);
  return [...names, ...(withField && field ? [field] : [])].join(", ");
}
