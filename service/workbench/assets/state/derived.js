// What follows from the state, and so is never stored: the job to send, its notes, the faults that
// still stand, and whether the result on show is for the problem on show.
import { systemOf, unitsOf } from "./system.js";
import {
  ORIGIN,
  getIn,
  listOf,
  memoized,
  pathOf,
  plain,
  pointerTo,
  same,
  setIn,
  unique,
} from "./tree.js";
import { unsettled } from "./typing.js";

// They must fit in a job's metadata.
const MOST_NOTES = 12;
const LONGEST_NOTE = 300;

/** Returns the notices of the draft's import that describe values which are still there. */
export const noticesOf = memoized(({ job, source }) => {
  if (!source) return [];
  const system = systemOf(job);
  const now = new Map(listOf(system.subsystems).map((row) => [row?.[ORIGIN], row]));
  const stands = (row, field) => {
    const values = (one) =>
      [one, ...unitsOf(one)].map(
        (unit) => getIn(unit, field.split(".")) ?? getIn(unit, ["resources", field]),
      );
    const own = now.get(row.name);
    return own === row || (own && (!field || same(unique(values(own)), unique(values(row)))));
  };
  return source.table.notices.filter(({ field, subsystems }) => {
    if (field === "mission_time") return same(system.mission_time, source.problem.mission_time);
    const rows = source.problem.subsystems;
    if (!subsystems) return !field || rows.some((row) => stands(row, field));
    const named = new Set(subsystems);
    return rows.every((row) => !named.has(row.name) || stands(row, field));
  });
});

const asNote = ({ text }) => [...text].slice(0, LONGEST_NOTE).join("");

/** Returns the job as it is sent and saved, with the import's notices for the report's reader. */
export const jobOf = memoized((draft) => {
  const job = plain(draft.job);
  if (!draft.source) return job;
  const notices = noticesOf(draft).map(asNote);
  const more = notices.length - MOST_NOTES;
  // The JSON view shows them, so they come back with any edit made there.
  const ours = new Set(draft.source.table.notices.map(asNote));
  const isOurs = (note) => ours.has(note) || /^The import had \d+ more notes\.$/.test(note);
  const notes = [
    ...listOf(job.metadata?.notes).filter((note) => !isOurs(note)),
    ...notices.slice(0, MOST_NOTES),
    ...(more > 0 ? [`The import had ${more} more notes.`] : []),
  ];
  return setIn(job, ["metadata", "notes"], notes.length ? notes : undefined);
});

/** Returns whether the result on show answers another problem than the draft's. */
export const isStale = ({ draft, result }) =>
  Boolean(result?.job) && !same(draft.job.problem, result.job.problem);

/** Returns whether closing the tab would lose anything that the user did. */
export const isUnsaved = ({ draft, saved }) =>
  [draft, ...Object.values(draft.shelf)].some(
    (work) =>
      work.json?.question || (work.from === "user" && !saved.some((job) => same(job, work.job))),
  );

/** Returns what must be settled before the job can be sent, as faults, which may have `answers`. */
export function questionsOf({ job, json }) {
  if (json?.question) return [{ pointer: "", detail: json.question }];
  return unsettled(job)
    .filter(({ leaf }) => leaf.question)
    .map(({ path, leaf }) => ({
      path,
      pointer: pointerTo(path),
      detail: leaf.question,
      answers: leaf.answers,
    }));
}

/** Returns the questions, but for the field that is being typed in, and the faults that stand. */
export const faultsOf = memoized(({ draft, typing, faults }) => {
  const job = plain(draft.job);
  const stands = ({ pointer }) => {
    const path = pathOf(pointer);
    // After a row has come or gone, a pointer may mean another row.
    const lengths = (one) => path.map((_, at) => listOf(getIn(one, path.slice(0, at))).length);
    return (
      same(getIn(job, path), getIn(faults.job, path)) && same(lengths(job), lengths(faults.job))
    );
  };
  const questions = questionsOf(draft).filter(({ pointer }) => pointer !== typing);
  return [...questions, ...(faults?.list.filter(stands) ?? [])];
});
