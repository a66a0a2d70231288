// Reading a file again changes only what is read differently.
import assert from "node:assert/strict";
import test from "node:test";
import { enterJson, undo } from "#state/draft.js";
import { join, startDrawing } from "#state/drawing.js";
import { PASTED, importQuery, imported, reimported, withOption } from "#state/importing.js";
import { chooseGoal } from "#state/menus.js";
import { addPart, removePart } from "#state/parts.js";
import { ask } from "#state/questions.js";
import { written } from "#state/typing.js";
import { User } from "./user.js";

const GOAL = { index: "reliability", money: "cost", minimize: "cost" };
const REPAIRED = { goal: { ...GOAL, index: "availability" } };
const TITLE = ["metadata", "title"];

function read(subsystems, { name = "plant.csv", kind = "allocation", units = [], ...more } = {}) {
  const answer = { subsystems, resource_units: {}, notices: [], goal: GOAL, ...more };
  return { files: [{ name }], options: {}, kind, units, answer };
}

/** Returns three parts, whose third column was read as a resource, or else as the MTTR. */
const plant = (isMended, names = "ABC") =>
  [...names].map((name, at) => ({
    ...{ name, mtbf: 1000 * (at + 1) },
    ...(isMended ? { mttr: 8, resources: { cost: 5 } } : { resources: { r: 8, cost: 5 } }),
  }));

test("edits, the title and the diagram stay when a column is read in another way", () => {
  const user = new User().act(imported, read(plant(false))).type(TITLE, "Mine", { type: "text" });
  user
    .type(user.at("subsystems", 1, "mtbf"), "7")
    .rename(1, "Pump")
    .act(removePart, 0)
    .act(addPart);
  user.act(startDrawing).select("series/0", "series/1").act(join, "parallel");
  user.type(user.at("budgets", "cost"), "20").type(user.at("budgets", "r"), "30");
  const before = user.job;
  user.act(reimported, read(plant(true), REPAIRED));
  assert.equal(user.job.metadata.title, "Mine");
  assert.deepEqual(user.system, {
    ...{ kind: "allocation", maximize: "availability", budgets: { cost: 20 } },
    subsystems: [{ ...plant(true)[1], name: "Pump", mtbf: 7 }, plant(true)[2], { name: "Part 3" }],
    structure: { series: [{ parallel: ["Pump", "C"] }, "Part 3"] },
  });
  assert.deepEqual(user.act(undo).job, before);
});

test("a target moves to the index that the mended data have, and its value is not lost", () => {
  const user = new User().act(imported, read(plant(false))).act(chooseGoal, "target");
  user.type(user.at("target", "reliability"), "0.9", { keep: true });
  assert.deepEqual(user.act(reimported, read(plant(true), REPAIRED)).system.target, {
    availability: null,
  });
  assert.deepEqual(user.act(reimported, read(plant(false))).system.target, { reliability: 0.9 });
});

test("the question stays, and so does the goal that is aside", () => {
  const user = new User().act(imported, read(plant(false)));
  user.type(user.at("budgets", "cost"), "20").act(ask, "evaluation");
  user.type(user.at("subsystems", 0, "units"), "3").act(reimported, read(plant(true), REPAIRED));
  assert.deepEqual(user.system.subsystems[0], { ...plant(true)[0], units: 3 });
  assert.deepEqual(user.act(ask, "allocation").system.budgets, { cost: 20 });
});

test("the diagram follows when another column gives the names, or a row is left out", () => {
  const user = new User().act(imported, read(plant(false))).act(startDrawing);
  user
    .select("series/0", "series/1")
    .act(join, "parallel")
    .act(reimported, read(plant(false, "XYZ")));
  assert.deepEqual(user.system.structure, { series: [{ parallel: ["X", "Y"] }, "Z"] });
  user.act(reimported, read(plant(false, "XY")));
  assert.deepEqual(user.system.structure, { parallel: ["X", "Y"] });
});

test("a row or a column that is left out and brought back has what was typed for it", () => {
  const user = new User().act(imported, read(plant(false)));
  user
    .type(user.at("subsystems", 2, "mtbf"), "7")
    .rename(2, "Pump")
    .type(user.at("budgets", "r"), "30");
  const { job } = user;
  user.act(reimported, read(plant(true, "AB"), REPAIRED));
  assert.deepEqual([user.system.subsystems, user.system.budgets], [plant(true, "AB"), undefined]);
  assert.deepEqual(user.act(reimported, read(plant(false))).job, job);
});

test("an edit in the column that changes stays, and is pointed out", () => {
  const user = new User().act(imported, read(plant(false)));
  user
    .type(user.at("subsystems", 1, "resources", "r"), "12")
    .act(reimported, read(plant(true), REPAIRED));
  assert.deepEqual(
    [user.system.subsystems[1].resources.r, user.state.draft.source.clashed],
    [12, ["B"]],
  );
});

test("the parts of another gate get none of the edits of those in their places", () => {
  const user = new User().act(imported, read(plant(false), { top: "One" }));
  user
    .type(user.at("subsystems", 1, "mtbf"), "7")
    .act(reimported, read(plant(false, "XYZ"), { top: "Two" }));
  assert.deepEqual(user.system.subsystems, plant(false, "XYZ"));
});

test("a second list that is pasted gets a goal of its own", () => {
  const user = new User().act(imported, read(plant(false), { name: PASTED }));
  user
    .type(user.at("budgets", "cost"), "20")
    .act(imported, read(plant(true), { name: PASTED, ...REPAIRED }));
  assert.deepEqual([user.system.maximize, user.system.budgets], ["availability", undefined]);
});

test("a newer version of a file keeps its goal and its diagram", () => {
  const user = new User().act(imported, read(plant(false))).act(startDrawing);
  user.select("series/0", "series/1").act(join, "parallel").type(user.at("budgets", "cost"), "20");
  user.act(imported, read(plant(false, "ABD")));
  assert.deepEqual(user.system.budgets, { cost: 20 });
  assert.deepEqual(user.system.structure, { series: [{ parallel: ["A", "B"] }, "D"] });
});

test("a tree keeps its mission time and names when it gets prices or another top gate", () => {
  const blocks = { Top: { series: ["A", "Rest"] }, Rest: { parallel: ["B", "C"] } };
  const tree = { name: "tree.xml", structure: "Top", blocks, mission_time: 8760 };
  const events = [..."ABC"].map((name) => ({ name, failure_rate: 1e-6 }));
  const fixed = events.map((event) => ({ ...event, units: 1 }));
  const priced = events.map((event) => ({ ...event, resources: { cost: 5 } }));
  const user = new User().act(imported, read(fixed, { ...tree, kind: "evaluation" }));
  user.type(user.at("mission_time"), "100").rename(1, "Pump").act(reimported, read(priced, tree));
  assert.deepEqual([user.system.kind, user.system.mission_time], ["allocation", 100]);
  assert.deepEqual(user.system.subsystems[0], priced[0]);
  user.act(
    reimported,
    read(priced.slice(1), { ...tree, structure: "Rest", blocks: { Rest: blocks.Rest } }),
  );
  assert.deepEqual(
    [user.system.blocks, user.system.mission_time],
    [{ Rest: { parallel: ["Pump", "C"] } }, 100],
  );
});

test("a converted value is shown as it was given, and sent with every digit", () => {
  const units = [{ path: ["running_cost"], name: "a year", size: 1 / 8760, isMoney: true }];
  const subsystems = [{ name: "Pump", running_cost: 900 / 8760, resources: { cost: 5 } }];
  const user = new User().act(imported, read(subsystems, { units, resource_units: { cost: "$" } }));
  assert.equal(
    written(user.state.draft.job.problem.subsystems[0].running_cost).text,
    "$900 a year",
  );
  assert.deepEqual(user.system.subsystems, subsystems);
});

test("a note goes with the value that it describes", () => {
  const notices = [
    { text: "Of B", field: "mtbf", subsystems: ["B"] },
    { text: "Of all", field: "r" },
    { text: "Of none" },
  ];
  const user = new User().act(imported, read(plant(false), { notices }));
  user
    .type(user.at("subsystems", 0, "mtbf"), "5")
    .type(user.at("subsystems", 0, "resources", "r"), "5");
  assert.deepEqual(user.rename(1, "Pump").job.metadata.notes, ["Of B", "Of all", "Of none"]);
  user.act(
    enterJson,
    JSON.stringify(user.job).replace("2000", "2500").replaceAll('"r":8', '"r":9'),
  );
  assert.deepEqual(user.job.metadata.notes, ["Of none"]);
  assert.equal(user.act(undo).job.metadata.notes.length, 3);
});

test("options add up, and a row that is ticked again goes back to how it seems", () => {
  const changes = [
    ["column", "column B=MTBF (years)"],
    ["skip_columns", "C,D"],
    ["column", "column D="],
    ["skip_rows", "4,9-11"],
    ["skip_rows", "5"],
    ["keep_rows", "10"],
    ["sheet", "Pumps"],
  ];
  const query = importQuery(
    changes.reduce((options, change) => withOption(options, ...change), {}),
  );
  assert.deepEqual(
    [...query],
    [
      ["column", "column B=MTBF (years)"],
      ["column", "column C=Ignore"],
      ["skip_rows", "4-5,9,11"],
      ["sheet", "Pumps"],
    ],
  );
});
