// Opens work, and changes its question. Questions about the same parts share them. The work of any
// other question waits on the draft's shelf until that question is asked again.
import { focusOn, markSaved, step, workOn } from "./draft.js";
import { GOAL_FIELDS } from "./menus.js";
import { kindOf, systemOf, unitsOf, withEach } from "./system.js";
import {
  ASIDE,
  applyIf,
  getIn,
  isObject,
  keysOf,
  listOf,
  omit,
  pick,
  plain,
  setIn,
  switchOption,
  updateIn,
} from "./tree.js";

const STUDY = "sensitivity";
/** The questions that can be asked of a problem of each kind, if there are several. */
const RELATED = {
  allocation: ["allocation", "evaluation", STUDY],
  evaluation: ["allocation", "evaluation", STUDY],
  total_cost: ["total_cost", STUDY],
};
const OF_ONE_QUESTION = [
  ...GOAL_FIELDS,
  ...["budgets", "method", "frontier", "explain", "times", "cut_set_order", "seed"],
];
const COUNTS = ["units", "choice_units", "min_units", "installed"];
const NOT_IN_A_STUDY = ["frontier", "explain"];

function questionsOf(job) {
  const { kind } = systemOf(job);
  return Object.hasOwn(RELATED, kind) ? RELATED[kind] : [kindOf(job)];
}

export const canAsk = (job, kind) => questionsOf(job).includes(kind);

/** Returns the job with one of the questions that it `canAsk`. A new goal takes the `index`. */
export function asked(job, kind, index = "reliability") {
  if (kindOf(job) === kind) return job;
  const bare = kindOf(job) === STUDY ? withoutStudy(job) : job;
  const from = kindOf(bare);
  const to = kind !== STUDY ? kind : from === "evaluation" ? "allocation" : from;
  const next = to === from ? bare : updateIn(bare, ["problem"], (one) => converted(one, to, index));
  return kind === STUDY ? withStudy(next) : next;
}

function converted(problem, kind, index) {
  const start = (_, option) => (option === "allocation" ? { maximize: index } : {});
  const next = switchOption(problem, OF_ONE_QUESTION, problem.kind, kind, start);
  const counted = (row) => switchOption(row, COUNTS, problem.kind, kind, startOfCounts);
  return updateIn({ ...next, kind }, ["subsystems"], (rows) => withEach(rows, counted));
}

function startOfCounts(row, kind) {
  if (kind === "allocation") {
    // What is there stays, and the question is what to add.
    const { units, choice_units: counts, required = 1 } = plain(row);
    const least = units ?? Object.values(counts ?? {}).reduce((sum, count) => sum + count, 0);
    const installed = row.installed ?? row.choice_units ?? row.units;
    return { installed, min_units: least > required ? least : undefined };
  }
  if (row.choice_units) return pick(row, ["choice_units"]);
  if (row.units == null && isObject(row.installed)) return { choice_units: row.installed };
  const count = row.units ?? row.installed ?? row.min_units ?? row.required ?? 1;
  const [first, second] = listOf(row.choices);
  return second ? { choice_units: { [plain(first?.name)]: count } } : { units: count };
}

function withStudy(job) {
  const { problem } = job;
  const units = listOf(problem.subsystems ?? problem.suppliers).flatMap(unitsOf);
  const hasLives = units.some((unit) => unit?.failure_rate ?? unit?.mtbf ?? unit?.lifetime);
  const vary = { [hasLives ? "failure_rate" : "failure_probability"]: 0.2 };
  const settings = getIn(job, [ASIDE, STUDY]) ?? { kind: STUDY, vary };
  const inner = NOT_IN_A_STUDY.reduce((next, name) => applyIf(next, name, false), problem);
  return { ...setIn(job, [ASIDE, STUDY], undefined), problem: { ...settings, problem: inner } };
}

function withoutStudy(job) {
  const { problem, ...settings } = job.problem;
  const inner = NOT_IN_A_STUDY.reduce((next, name) => applyIf(next, name, true), problem);
  return { ...setIn(job, [ASIDE, STUDY], settings), problem: inner };
}

const workOf = (draft) => omit(draft, ["shelf", "displaced"]);

/** Returns the state with another question: as it was left, or of these parts, or its example. */
export function ask(state, kind) {
  const { draft, catalog, advice } = state;
  const { shelf } = draft;
  if (kind === kindOf(draft.job)) return state;
  const withQuestion = (work) => ({
    ...omit(work, ["json"]),
    job: asked(work.job, kind, advice.index),
  });
  const fits = (work) => work.from !== "example" && canAsk(work.job, kind);
  if (!shelf[kind] && fits(draft)) return opening(state, withQuestion(draft));
  const place = shelf[kind] ? kind : keysOf(shelf).find((name) => fits(shelf[name]));
  const { example } = catalog.kinds.find(({ name }) => name === kind);
  const work = place ? withQuestion(shelf[place]) : workOn(catalog.examples[example], "example");
  const left = { ...omit(shelf, [place]), [kindOf(draft.job)]: workOf(draft) };
  return opening(state, { ...work, shelf: left, ...pick(draft, ["displaced"]) });
}

function opening(state, draft) {
  const reset = { faults: null, refusal: null, showsReading: false, diagram: { selection: [] } };
  return { ...step(state, draft), ...reset, opened: state.opened + 1 };
}

/** Returns the shelf with nothing under the job's question. A study there gives way to its problem. */
function shelfFor(job, shelf) {
  const study = kindOf(job) === STUDY && shelf[STUDY];
  const { kind } = study ? systemOf(study.job) : {};
  const kept = study && canAsk(study.job, kind) && !shelf[kind] && !canAsk(job, kind);
  const moved = kept ? { [kind]: { ...study, job: asked(study.job, kind) } } : {};
  return { ...omit(shelf, [kindOf(job)]), ...moved };
}

/** Returns the state with new work. It offers a way back to any of the user's that it displaces. */
export function open(state, work) {
  const { draft } = state;
  const isRival = (other) => canAsk(work.job, systemOf(other.job).kind);
  const waiting = { ...draft.shelf, [kindOf(draft.job)]: workOf(draft) };
  const rivals = keysOf(waiting).filter((kind) => isRival(waiting[kind]));
  const examples = keysOf(waiting).filter((kind) => waiting[kind].from === "example");
  const shelf = shelfFor(work.job, omit(waiting, [...rivals, ...examples]));
  const lost = [draft, ...rivals.map((kind) => waiting[kind])].find((one) => one.from === "user");
  const displaced = lost ? workOf(lost) : draft.displaced;
  const next = opening(state, { ...work, shelf, ...(displaced && { displaced }) });
  return markSaved(next, work.job);
}

export const openExample = (state, name) =>
  open(state, workOn(state.catalog.examples[name], "example"));

/** Returns the state with the inputs of a job that the service holds. */
export const reopen = (state, job) => open(state, workOn(inputsOf(job), "job"));

/** Returns those fields of a job from the service that a new one may have. */
export const inputsOf = (job) => pick(job, ["metadata", "problem", "time_limit_seconds"]);

export function goBack(state) {
  const { displaced, ...draft } = state.draft;
  const next = open({ ...state, draft }, displaced);
  return { ...next, past: step(state, draft).past, saved: state.saved };
}

/** Returns the state with this very draft under another question, whatever the shelf holds. */
function turn(state, draft, kind) {
  const job = asked(draft.job, kind, state.advice.index);
  const from = draft.from === "example" ? "job" : draft.from;
  return opening(state, { ...omit(draft, ["json"]), job, from, shelf: shelfFor(job, draft.shelf) });
}

/** Returns the state with a study of the draft, or of the `solved` job if that is about another. */
export function study(state, solved) {
  const { draft } = canAsk(state.draft.job, kindOf(solved)) ? state : reopen(state, solved);
  return focusOn(turn(state, draft, STUDY), ["problem", "vary"]);
}

export const backToPlain = (state) => turn(state, state.draft, systemOf(state.draft.job).kind);
