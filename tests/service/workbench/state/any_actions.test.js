// What holds after any sequence of actions. The sequences are seeded, and a failure lists its own.
import assert from "node:assert/strict";
import test from "node:test";
import { jobOf } from "#state/derived.js";
import { addRow, endTyping, enter, redo, removeRow, undo } from "#state/draft.js";
import * as drawing from "#state/drawing.js";
import * as menus from "#state/menus.js";
import * as parts from "#state/parts.js";
import { ask, backToPlain, goBack, openExample, study } from "#state/questions.js";
import { joinOf } from "#state/structures.js";
import { kindOf } from "#state/system.js";
import { getIn, keysOf } from "#state/tree.js";
import { User, allocation, catalog, reliabilityOf } from "./user.js";

const NAMES = ["A", "AB", "B", "Block 1", "Part 5", "D1", "__proto__", " ", "a/b~"];
const SMALL_EXAMPLES = keysOf(catalog.examples).filter(
  (name) => JSON.stringify(catalog.examples[name]).length < 1500,
);

/** Returns a function that picks from a list, by Lehmer's generator. */
function picker(seed) {
  let number = seed * 7919;
  return (items) => items[(number = (number * 48271) % 2147483647) % items.length];
}

/** Returns each menu on show: its action, its option and all of its options. */
function menusOf({ job, system }) {
  const [measure] = keysOf(system.target);
  const form = [menus.chooseForm, menus.formOf(system), ["whole", "demand", "outputs", "modes"]];
  const goal = [
    menus.chooseGoal,
    menus.goalOf(system),
    ["maximize", "target", "failure_loss", "life_cycle_cost"],
  ];
  const target = [menus.chooseTarget, measure, Object.values(menus.TARGETS).flat()];
  const own = {
    allocation: [form, goal, ...(measure ? [target] : [])],
    evaluation: [form],
    safety_function: [[menus.chooseTarget, measure, ["pfd", "pfh", undefined]]],
    total_cost: [[menus.chooseModel, system.model, [1, 2, 3, 4, 5]]],
    time_redundancy: [
      [menus.chooseScheme, system.scheme, ["uninterrupted", "cumulative", "tolerated_outage"]],
    ],
  };
  return [[ask, kindOf(job), catalog.kinds.map(({ name }) => name)], ...(own[system.kind] ?? [])];
}

function pathsIn(node, path, isWanted) {
  const steps = Array.isArray(node) ? [...node.keys()] : keysOf(node);
  return [
    ...(isWanted(node, path) ? [path] : []),
    ...steps.flatMap((step) => pathsIn(node[step], [...path, step], isWanted)),
  ];
}

/** Selects some blocks, and returns what the diagram then offers. */
function diagramActions(user, pick) {
  const root = drawing.rootOnShow(user.state);
  if (!root) return menus.formOf(user.system) === "whole" ? [[drawing.startDrawing]] : [];
  const isBlock = (_, path) =>
    path === root.path || ["series", "parallel", "of", "links"].includes(path.at(-2));
  const blocks = pathsIn(getIn(user.system, root.path), root.path, isBlock);
  user.act(drawing.deselect);
  for (let count = pick([1, 2, 2, 3]); count; count -= 1) user.act(drawing.select, pick(blocks));
  const chosen = drawing.selected(user.state);
  const name = pick([
    ...user.system.subsystems.map((one) => one.name),
    ...keysOf(user.system.blocks),
  ]);
  if (chosen.network) return [[drawing.addLink, name]];
  return [
    [drawing.addInSeries, name],
    [drawing.makeNetwork],
    ...(drawing.redundantGroup(user.state) ? [[drawing.addMember, name]] : []),
    ...(chosen.blocks.length > 0 ? [[drawing.makeBlock], [drawing.ungroup]] : []),
    ...(chosen.blocks.length > 1
      ? ["series", "parallel", "of"].map((how) => [drawing.join, how])
      : []),
    ...keysOf(user.system.blocks)
      .slice(0, 1)
      .map((block) => [drawing.renameBlock, block, pick(NAMES)]),
  ];
}

function anyAction(user, pick) {
  const { job, system, state } = user;
  const [menu, , options] = pick(menusOf(user));
  const number = pick(
    pathsIn(job, [], (node, path) => typeof node === "number" && path.at(-1) !== "model"),
  );
  const actions = [[menu, pick(options)], [menu, pick(options)], [undo], [redo]];
  if (number) actions.push([enter, number, pick(["1", "2", "0.5", "3 years"])]);
  if (pick([0, 0, 0, 1])) actions.push([openExample, pick(SMALL_EXAMPLES)]);
  if (state.draft.displaced) actions.push([goBack]);
  if (kindOf(job) === "sensitivity") actions.push([backToPlain]);
  if (["allocation", "total_cost"].includes(kindOf(job))) actions.push([study, job]);
  if (system.suppliers?.length > 1) actions.push([removeRow, user.at("suppliers", 0)]);
  if (system.suppliers) actions.push([addRow, user.at("suppliers"), { name: "New" }]);
  if (!["allocation", "evaluation"].includes(system.kind)) return pick(actions);
  const at = pick([...system.subsystems.keys()]);
  actions.push([parts.addPart], [parts.addChoice, at, ["reliability"]]);
  actions.push([parts.rename, [user.at("subsystems", at, "name")], [pick(NAMES)]]);
  if (system.subsystems.length > 2) actions.push([parts.removePart, at]);
  if (["outputs", "modes"].includes(menus.formOf(system))) actions.push([menus.addWay]);
  return pick([...actions, ...diagramActions(user, pick)]);
}

/** Returns the parts that a system's structures reach, or nothing if it has none. */
function drawnParts({ structure, blocks = {}, performance }) {
  const roots = structure
    ? [structure]
    : (performance?.outputs ?? performance?.modes?.map((mode) => mode.structure));
  const reach = (node) => {
    if (typeof node === "string") return Object.hasOwn(blocks, node) ? reach(blocks[node]) : [node];
    if (!node.network) return node[joinOf(node)].flatMap(reach);
    return [
      ...node.network.links.map((link) => link.subsystem),
      ...Object.values(node.network.nodes ?? {}),
    ].flatMap(reach);
  };
  return roots && [...new Set(roots.flatMap(reach))].sort();
}

function play(seed, check) {
  const pick = picker(seed);
  const user = new User(seed % 2 ? allocation("ABCD") : undefined);
  const story = [`seed ${seed}`];
  try {
    for (let turn = 0; turn < 40; turn += 1) {
      const [action, ...values] = anyAction(user, pick);
      story.push(`${action.name} ${JSON.stringify(values).slice(0, 100)}`);
      const before = user.state;
      check(user.act(action, ...values).act(endTyping), before, action, pick);
    }
  } catch (error) {
    error.message = `${story.join("\n")}\n${error.message}`;
    throw error;
  }
}

function forAnyActions(name, check) {
  test(name, () => {
    for (let seed = 1; seed <= Number(globalThis.process.env.SEEDS ?? 60); seed += 1)
      play(seed, check);
  });
}

forAnyActions("the table and the structure name the same parts", ({ system }, before, action) => {
  const names = system.subsystems?.map((one) => one.name).sort();
  const drawn = drawnParts(system);
  assert.equal(new Set(names).size, names?.length ?? 0);
  if (!drawn) return;
  assert.deepEqual(
    drawn.filter((name) => !names.includes(name)),
    [],
  );
  // One diagram has no room for the parts of several. The page lists those as not in it yet.
  const earlier = Object.assign(new User(), { state: before }).system;
  const mayLeaveOut = [menus.chooseForm, undo, redo, ask, goBack].includes(action);
  if (
    !mayLeaveOut &&
    (drawnParts(earlier) ?? earlier.subsystems)?.length === earlier.subsystems?.length
  )
    assert.deepEqual(drawn, names);
});

forAnyActions(
  "an action is one step, which undo and redo restore exactly",
  ({ state }, before, action) => {
    if (action === undo || action === redo || state.draft === before.draft) return;
    assert.equal(undo(state).draft, before.draft);
    assert.equal(redo(undo(state)).draft, state.draft);
  },
);

forAnyActions("switching a menu there and back changes nothing", (user, before, action, pick) => {
  for (const [menu, option, options] of menusOf(user)) {
    const other = pick(options);
    const back = menu(menu(user.state, other), option);
    assert.deepEqual(jobOf(back.draft), user.job, `${menu.name} to ${other} and back to ${option}`);
  }
});

forAnyActions("a draft that is stored is the same draft", ({ state, job }) => {
  assert.deepEqual(jobOf(JSON.parse(JSON.stringify(state.draft))), job);
});

test("making a block or a network leaves the reliability as it was", () => {
  for (let seed = 1; seed <= 60; seed += 1) {
    const pick = picker(seed);
    const user = new User(allocation("ABCDE")).act(drawing.startDrawing);
    for (let turn = 0; turn < 12; turn += 1) {
      const [action, ...values] = pick(diagramActions(user, pick));
      const before = reliabilityOf(user.system);
      user.act(action, ...values);
      if ([drawing.makeBlock, drawing.makeNetwork, drawing.renameBlock].includes(action))
        assert.equal(reliabilityOf(user.system), before, `seed ${seed}, turn ${turn}`);
    }
  }
});
