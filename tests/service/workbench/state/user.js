// The workbench's state as a user drives it, with no browser and no service.
import { readFileSync, readdirSync } from "node:fs";
import { jobOf } from "#state/derived.js";
import { endTyping, enter, initialState, workOn } from "#state/draft.js";
import { select } from "#state/drawing.js";
import { rename } from "#state/parts.js";
import { open } from "#state/questions.js";
import { joinOf } from "#state/structures.js";
import { systemOf, systemPath } from "#state/system.js";

const folder = new URL("../../../../examples/", import.meta.url);
const examples = Object.fromEntries(
  readdirSync(folder)
    .filter((name) => name.endsWith(".json"))
    .map((name) => [name.slice(0, -5), JSON.parse(readFileSync(new URL(name, folder)))]),
);

export const catalog = {
  examples,
  kinds: Object.entries({
    allocation: "three-devices",
    evaluation: "evaluate-pump-station",
    sensitivity: "sensitivity-six-units",
    total_cost: "total-cost-suppliers",
    safety_function: "safety-high-pressure-trip",
    link_capacity: "link-capacity-bridge",
    time_redundancy: "time-redundancy-deadline",
    dynamic_redundancy: "dynamic-redundancy-buoy",
  }).map(([name, example]) => ({ name, example })),
};

/** Returns the value, frozen to its leaves, so that an action that changes it throws. */
export function frozen(value) {
  if (typeof value === "object" && value !== null && !Object.isFrozen(value))
    Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

export class User {
  constructor(problem) {
    this.state = frozen(initialState(catalog));
    if (problem) this.act(open, workOn({ problem }, "user"));
  }

  act(action, ...values) {
    this.state = frozen(action(this.state, ...values));
    return this;
  }

  get job() {
    return jobOf(this.state.draft);
  }

  get system() {
    return systemOf(this.job);
  }

  at(...steps) {
    return [...systemPath(this.job), ...steps];
  }

  /** Types a key at a time, and then leaves the field. */
  type(path, text, field) {
    for (const typed of prefixes(text)) this.act(enter, path, typed, field);
    return this.act(endTyping);
  }

  rename(at, text, ...choice) {
    const path = this.at("subsystems", at, ...choice.flatMap((one) => ["choices", one]), "name");
    for (const typed of prefixes(text)) this.act(rename, [path], [typed]);
    return this.act(endTyping);
  }

  /** Selects blocks by their paths from the structure, such as "series/0". */
  select(...places) {
    const steps = (place) =>
      place
        .split("/")
        .filter(Boolean)
        .map((step) => (/^\d/.test(step) ? +step : step));
    for (const place of places) this.act(select, ["structure", ...steps(place)]);
    return this;
  }
}

const prefixes = (text) => Array.from({ length: text.length + 1 }, (_, end) => text.slice(0, end));

export const part = (name, reliability = 0.9) => ({ name, reliability, resources: { cost: 1 } });

export const allocation = (names, more) => ({
  ...{ kind: "allocation", maximize: "reliability", budgets: { cost: 10 } },
  subsystems: [...names].map((name) => part(name)),
  ...more,
});

/** Returns the chance that a system's structure works, by going through every state of its parts. */
export function reliabilityOf({ subsystems, structure, blocks = {} }) {
  const works = (node, up) => {
    if (typeof node === "string") return node in blocks ? works(blocks[node], up) : up.has(node);
    if (node.network) {
      const reached = new Set([node.network.terminals[0]]);
      for (const junction of reached)
        for (const { from, to, subsystem } of node.network.links)
          if ([from, to].includes(junction) && works(subsystem, up)) reached.add(from).add(to);
      return node.network.terminals.every((terminal) => reached.has(terminal));
    }
    const members = node[joinOf(node)];
    const needed = node.at_least ?? (node.series ? members.length : 1);
    return members.filter((member) => works(member, up)).length >= needed;
  };
  let chance = 0;
  for (let bits = 0; bits < 2 ** subsystems.length; bits += 1) {
    const up = subsystems.filter((_, at) => bits & (1 << at));
    const factor = (one) => (up.includes(one) ? one.reliability : 1 - one.reliability);
    if (works(structure, new Set(up.map((one) => one.name))))
      chance += subsystems.reduce((product, one) => product * factor(one), 1);
  }
  return +chance.toFixed(12);
}
