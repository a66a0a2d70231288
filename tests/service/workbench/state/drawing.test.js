// The diagram follows the table, and no change of its form changes what it means.
import assert from "node:assert/strict";
import test from "node:test";
import { questionsOf } from "#state/derived.js";
import { undo } from "#state/draft.js";
import * as drawing from "#state/drawing.js";
import { showRoot } from "#state/menus.js";
import { addPart, removePart, rename } from "#state/parts.js";
import { User, allocation, part, reliabilityOf } from "./user.js";

const drawn = (structure, more) => new User(allocation("ABCD", { structure, ...more }));
const VOTE = { series: [{ at_least: 2, of: ["A", "B", "C"] }, "D"] };

for (const [name, action] of Object.entries({
  block: drawing.makeBlock,
  network: drawing.makeNetwork,
})) {
  test(`parallel members keep their reliability as a ${name}`, () => {
    const subsystems = [part("A", 0.9), part("B", 0.8), part("C", 0.7), part("D", 0.6)];
    const user = drawn({ series: [{ parallel: ["A", "B"] }, "C", "D"] }, { subsystems });
    user.select("series/0/parallel/0", "series/0/parallel/1").act(action);
    assert.notEqual(user.system.structure.series[0].parallel?.length, 2);
    assert.equal(reliabilityOf(user.system), 0.4116);
  });

  test(`members of different groups, or some of a vote, are refused as a ${name}`, () => {
    for (const second of ["series/1", "series/0/of/1"]) {
      const user = drawn(VOTE).select("series/0/of/0", second).act(action);
      assert.deepEqual(user.system.structure, VOTE);
      assert.match(user.state.diagram.refused, /^Select/);
    }
  });
}

test("the diagram follows a name as it is typed, pasted and undone", () => {
  const user = drawn(VOTE).rename(3, "Valve");
  assert.equal(user.system.structure.series[1], "Valve");
  assert.deepEqual(user.act(undo).system.structure, VOTE);
  user.act(
    rename,
    [0, 1].map((at) => user.at("subsystems", at, "name")),
    ["B", "Fan"],
  );
  assert.deepEqual(user.system.structure.series[0].of, ["B", "Fan", "C"]);
});

test("a name that passes through another's leaves that one alone", () => {
  const user = drawn(VOTE).rename(3, "AB");
  assert.deepEqual(user.system.structure, { series: [VOTE.series[0], "AB"] });
  assert.match(questionsOf(user.rename(3, "A").state.draft)[0].detail, /is taken/);
  assert.deepEqual(questionsOf(user.act(removePart, 0).state.draft), []);
  assert.deepEqual(user.system.structure, { series: [{ at_least: 2, of: ["B", "C"] }, "A"] });
});

test("a row that is deleted leaves the diagram, and so does a block that it empties", () => {
  const user = drawn(
    { parallel: ["Train", { at_least: 3, of: ["B", "C", "D"] }] },
    { blocks: { Train: "A" } },
  );
  user.act(removePart, 0).act(removePart, 0);
  assert.deepEqual(
    [user.system.structure, user.system.blocks],
    [{ at_least: 2, of: ["C", "D"] }, undefined],
  );
});

test("a new row is needed until the user says otherwise", () => {
  assert.deepEqual(drawn(VOTE).act(addPart).system.structure, {
    series: [...VOTE.series, "Part 5"],
  });
});

test("a block that is ungrouped in its last place goes", () => {
  const blocks = { Power: { parallel: ["A", "B"] } };
  const user = drawn(
    { parallel: ["C", "D"].map((one) => ({ series: [one, "Power"] })) },
    { blocks },
  );
  const before = reliabilityOf(user.system);
  assert.deepEqual(user.select("parallel/0/series/1").act(drawing.ungroup).system.blocks, blocks);
  assert.equal(user.select("parallel/1/series/1").act(drawing.ungroup).system.blocks, undefined);
  assert.equal(reliabilityOf(user.system), before);
});

test("two trains are grouped, and then put in parallel", () => {
  const user = new User(allocation("ABCD")).act(drawing.startDrawing);
  user.select("series/0", "series/1").act(drawing.join, "series");
  user.select("series/1", "series/2").act(drawing.join, "series");
  user.select("series/0", "series/1").act(drawing.join, "parallel");
  assert.deepEqual(user.system.structure, {
    parallel: [{ series: ["A", "B"] }, { series: ["C", "D"] }],
  });
});

test("a vote gets a member, by its title or by another member", () => {
  for (const place of ["series/0", "series/0/of/1"]) {
    const user = drawn(VOTE).select(place).act(drawing.addMember, "D");
    assert.deepEqual(user.system.structure.series[0], { at_least: 2, of: [..."ABCD"] });
  }
});

test("a block cannot be emptied, hold itself, or take a part's name", () => {
  const blocks = { Outer: { series: ["Inner", "C"] }, Inner: { parallel: ["A", "B"] } };
  const user = drawn({ series: ["Outer", "D"] }, { blocks }).act(showRoot, ["blocks", "Inner"]);
  assert.match(user.act(drawing.addInSeries, "Outer").state.diagram.refused, /inside itself/);
  assert.match(
    user.act(drawing.renameBlock, "Inner", "C").state.diagram.refused,
    /no part or block/,
  );
  user.act(drawing.select, ["blocks", "Inner"]).act(drawing.takeOut);
  assert.match(user.state.diagram.refused, /must be left/);
  assert.deepEqual(user.system.blocks, blocks);
  assert.deepEqual(user.act(drawing.renameBlock, "Inner", "Power").system.blocks.Outer.series, [
    "Power",
    "C",
  ]);
});

test("a bridge is linked, and its junctions and links are edited", () => {
  const structure = { parallel: [{ series: ["A", "B"] }, { series: ["C", "D"] }] };
  const user = new User(allocation("ABCDE", { structure })).act(drawing.makeNetwork);
  const junction = (name) => user.act(drawing.select, ["structure", "network", "junctions", name]);
  junction("J1");
  junction("J2").act(drawing.addLink, "E");
  assert.equal(reliabilityOf(user.system), 0.97848);
  junction("J1").act(drawing.failWith, "E");
  junction("J1").act(drawing.renameJunction, "Bus");
  junction("Bus").act(drawing.flipTerminal);
  user.select("network/links/4").act(drawing.moveLink, { from: "J2", to: "Bus", directed: true });
  const { links, ...rest } = user.system.structure.network;
  assert.deepEqual(links[4], { from: "J2", to: "Bus", subsystem: "E", directed: true });
  assert.deepEqual(rest, { terminals: ["In", "Out", "Bus"], nodes: { Bus: "E" } });
  junction("Bus").act(drawing.unlink);
  assert.equal(reliabilityOf(user.system), 0.81);
  assert.deepEqual(Object.keys(user.system.structure.network), ["links", "terminals"]);
});
