// Typing, undo, menus and questions never lose or change what the user gave.
import assert from "node:assert/strict";
import test from "node:test";
import { faultsOf, isStale, isUnsaved, questionsOf } from "#state/derived.js";
import {
  answer,
  endTyping,
  enter,
  enterAll,
  enterJson,
  markSaved,
  redo,
  removeRow,
  show,
  understand,
  undo,
} from "#state/draft.js";
import {
  chooseForm,
  chooseGoal,
  chooseModel,
  chooseScheme,
  chooseTarget,
  enterLifeCycle,
} from "#state/menus.js";
import { addChoice, enterCell, removeChoice, removeColumn, removePart } from "#state/parts.js";
import { ask, backToPlain, goBack, openExample, reopen, study } from "#state/questions.js";
import { columnsOf } from "#state/system.js";
import { getIn } from "#state/tree.js";
import { unsettled, written } from "#state/typing.js";
import { inPageWords } from "#state/wording.js";
import { User, allocation, catalog, part } from "./user.js";

const BUDGET = ["problem", "budgets", "cost"];
const TITLE = ["metadata", "title"];

const textAt = (user, path) => written(getIn(user.state.draft.job, path)).text;

const reading = (user, read) =>
  user.act(understand, new Map(unsettled(user.state.draft.job).map(({ leaf }) => [leaf, read])));

test("undo goes back to the value that was solved", () => {
  const user = new User().type(BUDGET, "60").type(BUDGET, "80");
  assert.equal(user.act(undo).system.budgets.cost, 60);
  assert.equal(user.act(undo).system.budgets.cost, 105);
  assert.equal(user.act(redo).act(redo).system.budgets.cost, 80);
});

test("a field keeps its text, and the job gets what the service reads in it", () => {
  const path = ["problem", "mission_time"];
  const user = new User().type(path, "5 years", { holds: "time" });
  const steps = user.state.past.length;
  reading(user, { value: 43800, unit: "years" });
  assert.deepEqual([textAt(user, path), user.system.mission_time], ["5 years", 43800]);
  assert.equal(user.state.past.length, steps);
});

test("a reading that comes after more typing is dropped", () => {
  const user = new User().act(enter, BUDGET, "1,5");
  const [{ leaf }] = unsettled(user.state.draft.job);
  user.act(enter, BUDGET, "1,500").act(understand, new Map([[leaf, { value: 1.5 }]]));
  assert.equal(user.system.budgets.cost, "1,500");
});

test("a question shows once its field is left, and stands until it is answered", () => {
  const user = new User().act(enter, BUDGET, "70.000");
  reading(user, { question: "Is 70.000 in thousands?", answers: ["70000", "70"] });
  assert.deepEqual(faultsOf(user.state), []);
  assert.deepEqual(faultsOf(user.act(endTyping).state)[0].answers, ["70000", "70"]);
  reading(user.act(answer, BUDGET, "70000"), { value: 70000 });
  assert.deepEqual([questionsOf(user.state.draft), user.system.budgets.cost], [[], 70000]);
});

test("a pasted column is one step", () => {
  const user = new User();
  const paths = [0, 1].map((at) => user.at("subsystems", at, "reliability"));
  user.act(enterAll, paths, ["0.1", "0.2"]);
  assert.deepEqual(
    paths.map((path) => getIn(user.job, path)),
    [0.1, 0.2],
  );
  assert.deepEqual(user.act(undo).job, catalog.examples["three-devices"]);
});

test("one answer gives a pasted column its unit", () => {
  const user = new User();
  const paths = [0, 1].map((at) => user.at("subsystems", at, "failure_rate"));
  user.act(enterAll, paths, ["150", "200"], { holds: "rate", usual: "FIT" });
  const asking = ({ leaf }) => [leaf, { question: "Which?", answers: [`${leaf.value} FIT`] }];
  user.act(understand, new Map(unsettled(user.state.draft.job).map(asking)));
  user.act(answer, paths[1], "200 FIT");
  assert.deepEqual(
    paths.map((path) => textAt(user, path)),
    ["150 FIT", "200 FIT"],
  );
});

test("figures are shown as a person would give them", () => {
  const yearly = { holds: "amount_per_hour", unit: "$" };
  assert.deepEqual(written(900 / 8760, yearly), { text: "$900 a year", unit: "a year" });
  assert.equal(written(0.5, yearly).text, "0.5");
  assert.equal(written(0.05 / 8760, { holds: "rate" }).text, "0.05 a year");
  assert.equal(written(0.1 + 0.2).text, "0.3");
  assert.equal(written(1e6 / 3).text, "333333.3333333");
  assert.equal(written(1 - 1e-15, { holds: "probability" }).text, "0.999999999999999");
});

test("a result is stale just while the problem differs from its own", () => {
  const user = new User();
  user.act(show, { result: { job: user.job } });
  assert.equal(isStale(user.type(TITLE, "Mine", { type: "text" }).state), false);
  assert.equal(isStale(user.type(BUDGET, "60").state), true);
  assert.equal(isStale(user.act(undo).state), false);
  assert.equal(isStale(user.type(BUDGET, "105").state), false);
});

test("only edits that are neither saved nor undone are unsaved", () => {
  const user = new User();
  assert.equal(isUnsaved(user.type(BUDGET, "60").state), true);
  assert.equal(isUnsaved(user.act(ask, "total_cost").state), true);
  assert.equal(isUnsaved(user.act(undo).act(undo).state), false);
  assert.equal(isUnsaved(user.act(redo).act(markSaved, user.state.draft.job).state), false);
});

test("a fault goes when its value changes or its row moves, and comes back with undo", () => {
  const user = new User();
  const list = [{ pointer: "/problem/subsystems/1/reliability", detail: "wrong" }];
  user.act(show, { faults: { list, job: user.job } });
  assert.deepEqual(faultsOf(user.type(BUDGET, "60").state), list);
  assert.deepEqual(faultsOf(user.type(user.at("subsystems", 1, "reliability"), "0.7").state), []);
  assert.deepEqual(faultsOf(user.act(undo).state), list);
  assert.deepEqual(faultsOf(user.act(removePart, 2).state), []);
});

test("a supplier keeps its own data through a change of model", () => {
  const user = new User().act(ask, "total_cost").act(chooseModel, 4);
  assert.equal(user.system.suppliers[1].reliability, undefined);
  user.act(removeRow, user.at("suppliers", 0)).act(chooseModel, 2);
  assert.deepEqual(
    user.system.suppliers.map((one) => one.reliability),
    [0.95, 0.999],
  );
});

test("model 2 chooses k, and model 1 gets its own k back", () => {
  const user = new User().act(ask, "total_cost").act(chooseModel, 1);
  user.type(user.at("required"), "3");
  assert.equal(user.act(chooseModel, 2).system.required, undefined);
  assert.equal(user.act(chooseModel, 1).system.required, 3);
});

test("a PFD survives a change of Find", () => {
  const user = new User().act(ask, "safety_function");
  user.type(user.at("target", "pfd"), "0.001");
  assert.deepEqual(user.act(chooseTarget, "pfh").system.target, { pfh: 1e-6 });
  assert.equal(user.act(chooseTarget, undefined).system.target, undefined);
  assert.deepEqual(user.act(chooseTarget, "pfd").system.target, { pfd: 0.001 });
});

test("each goal keeps its own fields, and a budget to spend caps no other goal", () => {
  const user = new User().act(chooseGoal, "target");
  user.type(user.at("target", "reliability"), "0.8", { keep: true });
  assert.equal(user.system.budgets, undefined);
  user.act(chooseTarget, "mttf").act(chooseTarget, "reliability").act(chooseGoal, "failure_loss");
  assert.deepEqual(user.act(chooseGoal, "maximize").job, catalog.examples["three-devices"]);
  assert.deepEqual(user.act(chooseGoal, "target").system.target, { reliability: 0.8 });
});

test("a scheme's fields come back with it", () => {
  const user = new User().act(ask, "time_redundancy");
  const { job } = user;
  assert.equal(user.act(chooseScheme, "tolerated_outage").system.task_time, undefined);
  assert.deepEqual(user.act(chooseScheme, job.problem.scheme).job, job);
});

test("the money of a life cycle is what the service advises, and is never guessed", () => {
  const subsystems = [{ name: "Pump", resources: { weight: 9, price: 5 } }];
  const user = new User(allocation("", { subsystems })).act(chooseGoal, "life_cycle_cost");
  const horizon = (text) =>
    user.act(enterLifeCycle, user.at("life_cycle", "horizon"), text).system.life_cycle;
  assert.deepEqual(horizon("9"), { horizon: 9 });
  user.act(show, { advice: { money: "price" } });
  assert.deepEqual(horizon("90"), { horizon: 90, resource: "price" });
  assert.equal(horizon(""), undefined);
});

test("every question keeps its work, also that of a reopened job", () => {
  const job = { ...catalog.examples["sensitivity-six-units"], time_limit_seconds: 7, id: "x" };
  const { id, ...inputs } = job;
  for (const { name } of catalog.kinds)
    assert.deepEqual(
      new User().act(reopen, job).act(ask, name).act(ask, "sensitivity").job,
      inputs,
    );
});

test("edited parts go on to another question, also by way of a third", () => {
  const user = new User();
  user.type(user.at("subsystems", 0, "reliability"), "0.5");
  user.act(ask, "total_cost").type(user.at("failure_loss"), "7").act(ask, "evaluation");
  assert.deepEqual(user.system.subsystems[0], {
    name: "D1",
    reliability: 0.5,
    resources: { cost: 30 },
    units: 1,
  });
  assert.equal(user.act(ask, "total_cost").system.failure_loss, 7);
  assert.deepEqual(user.act(ask, "allocation").system.budgets, { cost: 105 });
});

test("an evaluation starts from what is installed, until its units are typed", () => {
  const user = new User(allocation("A")).act(ask, "evaluation").act(ask, "allocation");
  user.type(user.at("subsystems", 0, "installed"), "2").act(ask, "evaluation");
  assert.equal(user.system.subsystems[0].units, 2);
  user.type(user.at("subsystems", 0, "units"), "4").act(ask, "allocation");
  assert.deepEqual(user.system.subsystems[0], { ...part("A"), installed: 2 });
  assert.equal(user.act(ask, "evaluation").system.subsystems[0].units, 4);
});

test("an allocation starts from the units that were evaluated", () => {
  const user = new User({ kind: "evaluation", subsystems: [{ ...part("A"), units: 2 }] });
  assert.deepEqual(user.act(ask, "allocation").system.subsystems, [
    { ...part("A"), installed: 2, min_units: 2 },
  ]);
});

test("a study keeps its settings, the time limit and later edits", () => {
  const user = new User(allocation("AB", { frontier: "cost" })).type(["time_limit_seconds"], "9");
  const solved = user.job;
  user.type(BUDGET, "12").act(study, solved).type(["problem", "runs"], "40");
  assert.deepEqual(
    [user.job.time_limit_seconds, user.system.budgets.cost, user.system.frontier],
    [9, 12, undefined],
  );
  assert.equal(user.act(backToPlain).system.frontier, "cost");
  assert.equal(user.act(study, solved).job.problem.runs, 40);
});

test("each form of a system keeps its data", () => {
  const user = new User(allocation("AB", { structure: { parallel: ["A", "B"] } })).act(
    chooseForm,
    "demand",
  );
  user.type(user.at("performance", "demand", 0, "level"), "30").act(chooseForm, "outputs");
  user.type(user.at("performance", "required_level"), "1").rename(0, "Pump");
  assert.deepEqual(user.act(chooseForm, "whole").system.structure, { parallel: ["Pump", "B"] });
  assert.deepEqual(user.act(chooseForm, "demand").system.performance, { demand: [{ level: 30 }] });
  assert.equal(user.act(chooseForm, "outputs").system.performance.required_level, 1);
});

test("there is a way back to edits that an example displaces", () => {
  const user = new User()
    .type(BUDGET, "60")
    .act(openExample, "bridge-budget")
    .act(openExample, "power-train");
  assert.equal(user.act(goBack).system.budgets.cost, 60);
  assert.deepEqual(user.act(undo).job, catalog.examples["power-train"]);
});

test("the counts of a choice follow its name", () => {
  const user = new User({
    kind: "evaluation",
    subsystems: [{ ...part("A"), units: 2, installed: 1 }],
  });
  user.act(addChoice, 0, ["reliability"]).rename(0, "Choice 20", 0);
  const counts = () => [
    user.system.subsystems[0].choice_units,
    user.system.subsystems[0].installed,
  ];
  assert.deepEqual(counts(), [{ "Choice 20": 2 }, { "Choice 20": 1 }]);
  user.act(removeChoice, 0, 0);
  assert.deepEqual(counts(), [undefined, undefined]);
});

test("a column stays while it is empty, and takes its budget with it when it is removed", () => {
  const user = new User(allocation("A", { resource_units: { cost: "$" } }));
  const column = ["resources", "cost"];
  user.act(enterCell, column, user.at("subsystems", 0, ...column), "");
  assert.ok(columnsOf(user.state.draft).includes("/resources/cost"));
  user.act(chooseGoal, "target").act(removeColumn, column).act(chooseGoal, "maximize");
  assert.ok(!columnsOf(user.state.draft).includes("/resources/cost"));
  assert.deepEqual(Object.keys(user.system).sort(), ["kind", "maximize", "subsystems"]);
});

test("JSON that does not parse is kept, and an edit there keeps the texts of other fields", () => {
  const path = ["problem", "mission_time"];
  const user = reading(new User().type(path, "5 years"), { value: 43800 });
  const { job } = user;
  user.act(enterJson, "{");
  assert.deepEqual([user.job, user.state.draft.json.text], [job, "{"]);
  assert.match(questionsOf(user.state.draft)[0].detail, /not valid JSON/);
  user.act(enterJson, JSON.stringify(job).replace("105}", "60}"));
  assert.deepEqual([textAt(user, path), textAt(user, BUDGET)], ["5 years", "60"]);
});

test("a message gets the labels of the page, and users' names stay as they are", () => {
  const help = {
    allocation: {
      "subsystems.max_units": {},
      "subsystems.mtbf": {},
      "life_cycle.downtime_cost": {},
    },
  };
  const words = { help, part_fields: [{ name: "mtbf", title: "MTBF (h)" }] };
  assert.equal(
    inPageWords(
      "'max_units' of my_pump lacks mtbf; give max_units or life_cycle.downtime_cost",
      words,
    ),
    "'max_units' of my_pump lacks “MTBF”; give “Max units” or “An hour down costs”",
  );
});
