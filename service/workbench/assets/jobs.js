// Sends the draft to the service, follows a job to its end, and fetches what there is to show of it.
import { readTyped } from "./advice.js";
import { download, isCalledOff, jobPath, postJson, requestJson } from "./api.js";
import { jobOf, questionsOf } from "./state/derived.js";
import { endTyping, markSaved, show } from "./state/draft.js";
import { reopen } from "./state/questions.js";
import { kindOf } from "./state/system.js";
import { layOut, plain } from "./state/tree.js";
import { act, keep, state } from "./store.js";

const WAIT = { Prefer: "wait=1" };
const RETRY_MILLISECONDS = 1500;

export const isUnfinished = (job) => ["queued", "running"].includes(job.status);

/** Resolves to whether all that was typed is clear. If not, the first question gets the focus. */
export async function settle() {
  act(endTyping);
  await readTyped();
  const [first] = questionsOf(state.draft);
  if (first) act(show, { focus: { pointer: first.pointer } });
  return !first;
}

/** Resolves after `work`, whose failure is shown beside the Solve button. */
export async function attempt(what, work) {
  try {
    act(show, { trouble: null });
    await work();
  } catch (error) {
    if (!isCalledOff(error)) act(show, { trouble: `${what}: ${error.message}` });
  }
}

export async function solve() {
  if (state.isSending) return;
  act(show, { isSending: true, faults: null });
  await attempt("Not solved", async () => {
    if (!(await settle())) return;
    const { draft } = state;
    keep();
    try {
      const job = await postJson("v1/jobs", jobOf(draft));
      act(markSaved, draft.job);
      watch(job);
    } catch (error) {
      if (!error.answer?.errors) throw error;
      const { errors } = error.answer;
      const list =
        state.catalog.forms[kindOf(draft.job)]?.simplifyFaults?.(draft, errors) ?? errors;
      act(show, { faults: { list, job: plain(draft.job) }, focus: { pointer: list[0].pointer } });
    }
  });
  act(show, { isSending: false });
}

export const save = () =>
  attempt("Not saved", async () => {
    // With the service away, a text that it has not read is saved as it was typed.
    if (!(await settle().catch(() => !state.draft.json?.question))) return;
    const job = jobOf(state.draft);
    const name = String(job.metadata?.title ?? "problem").slice(0, 80);
    download(new Blob([layOut(job)], { type: "application/json" }), `${name}.json`);
    act(markSaved, state.draft.job);
  });

let watching = new AbortController();

/** Gives the result pane to `result`, and returns the signal of its next taker. */
function takePane(result) {
  watching.abort();
  watching = new AbortController();
  history.replaceState(null, "", result.job ? `#job=${result.job.id}` : location.pathname);
  act(show, { result, showsReading: false });
  return watching.signal;
}

const update = (changes) => act(show, { result: { ...state.result, ...changes } });

/** Shows an earlier job, and unless `keepsDraft` puts its problem in the editor. */
export async function openJob(id, { keepsDraft = false } = {}) {
  try {
    const job = await requestJson(jobPath(id));
    if (!keepsDraft) act(reopen, job);
    watch(job);
  } catch (error) {
    if (!isCalledOff(error)) takePane({ failure: error.message });
  }
}

async function watch(first) {
  const signal = takePane({ job: first });
  try {
    let job = first;
    while (isUnfinished(job)) {
      try {
        job = await requestJson(jobPath(job.id), { headers: WAIT, signal });
        const ahead = job.status === "queued" ? await jobAhead(job, signal) : undefined;
        update({ job, ahead, isAway: false });
      } catch (error) {
        if (!error.passing) throw error;
        update({ isAway: true });
        await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
        if (state.result?.job?.id !== job.id) return;
      }
    }
    await fetchResult(job, signal);
  } catch (error) {
    if (!isCalledOff(error)) update({ failure: error.message });
  }
}

/** Resolves to a job of the same user's that runs while this one waits, if there is one. */
async function jobAhead(job, signal) {
  const { jobs } = await requestJson("v1/jobs?status=running&limit=5", { signal });
  return jobs.findLast((other) => other.id !== job.id);
}

async function fetchResult(job, signal) {
  const path = `workbench/jobs/${encodeURIComponent(job.id)}`;
  const summary = await requestJson(`${path}/summary`, { signal });
  update({ summary, drawings: [] });
  for (const at of summary.plots.keys()) {
    const drawing = await requestJson(`${path}/plots/${at}`, { signal }).catch((error) => {
      if (isCalledOff(error)) throw error;
      return { failure: error.message };
    });
    update({ drawings: [...state.result.drawings, drawing] });
  }
}

/** Asks the service to "stop" or to "cancel" a job. */
export const end = (job, how) =>
  inPane(`Could not ${how}`, () => requestJson(`${jobPath(job.id)}/${how}`, { method: "POST" }));

/** Resolves after `work`, whose failure is shown with the result. */
export async function inPane(what, work) {
  try {
    await work();
  } catch (error) {
    if (!isCalledOff(error)) update({ trouble: `${what}: ${error.message}` });
  }
}

async function fetchComparison(ids, signal) {
  const query = new URLSearchParams(ids.map((id) => ["job", id]));
  return { query, summary: await requestJson(`workbench/comparison?${query}`, { signal }) };
}

/** Sets each job against the first. */
export async function compare(ids) {
  takePane({ comparison: await fetchComparison(ids) });
}

export const compareWithBaseline = (job) =>
  inPane("Not compared", async () => {
    update({ comparison: await fetchComparison([job.id], watching.signal), trouble: null });
  });

export const leaveComparison = () => update({ comparison: null, trouble: null });
