// Submits the draft, and follows a job to its end.
import { jobPath, requestJson } from "./api.js";
import { announce, button, byId, element, fill, label } from "./dom.js";
import { draft, get, store } from "./draft.js";
import { forms, requireReadable } from "./editor.js";
import { clearFaults, showFaults, showTrouble } from "./faults.js";
import { replaceDraft } from "./notice.js";
import { showResult } from "./result.js";

const WAIT = { Prefer: "wait=1" };
const RETRY_MILLISECONDS = 1500;

let watching = new AbortController();

export async function run() {
  const trigger = byId("run");
  if (trigger.getAttribute("aria-busy") || !requireReadable()) return;
  trigger.setAttribute("aria-busy", "true");
  clearFaults();
  store();
  try {
    const headers = { "Content-Type": "application/json" };
    watch(
      await requestJson("v1/jobs", { method: "POST", headers, body: JSON.stringify(draft.job) }),
    );
  } catch (error) {
    const simplify = forms.get(get(["problem", "kind"]))?.simplifyFaults;
    if (error.faults?.length) showFaults(simplify?.(["problem"], error.faults) ?? error.faults);
    else showTrouble(error.message);
  } finally {
    trigger.removeAttribute("aria-busy");
  }
}

/** Shows an earlier job, and unless `keepDraft` puts its problem in the editor. */
export async function openJob(id, { keepDraft = false } = {}) {
  try {
    const job = await requestJson(jobPath(id));
    const { metadata, problem, time_limit_seconds } = job;
    if (!keepDraft) replaceDraft({ metadata, problem, time_limit_seconds });
    await watch(job);
  } catch (error) {
    showFailure(error);
  }
}

/** Gives the result pane up to something else. The job that it showed runs on. */
export function stopWatching() {
  watching.abort();
  history.replaceState(null, "", location.pathname);
}

async function watch(first) {
  watching.abort();
  const { signal } = (watching = new AbortController());
  history.replaceState(null, "", `#job=${first.id}`);
  let job = first;
  const update = showProgress(job);
  try {
    while (["queued", "running"].includes(job.status)) {
      try {
        job = await requestJson(jobPath(job.id), { headers: WAIT, signal });
        update(label(job.status), job.progress, job.best_so_far);
      } catch (error) {
        if (!error.passing) throw error;
        update("Waiting for the service. The job is safe.", job.progress);
        await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
      }
    }
    await showResult(job, signal);
  } catch (error) {
    if (!signal.aborted) showFailure(error);
  }
}

/** Returns the function that moves the bar on. */
function showProgress(job) {
  const status = element("p", { class: "answer" }, label(job.status));
  const bar = element("progress", { max: 1, "aria-label": "Progress" });
  const note = element("p", { class: "note" });
  const ask = (action) => () =>
    requestJson(`${jobPath(job.id)}/${action}`, { method: "POST" }).catch((error) => {
      note.textContent = `Could not ${action}: ${error.message}`;
    });
  const stop = button("Stop here, and show this design", ask("stop"), { hidden: true });
  fill(
    byId("result"),
    status,
    bar,
    element("div", { class: "actions" }, stop, button("Cancel", ask("cancel"))),
    note,
  );
  // On a narrow screen the result is below the form.
  byId("result").scrollIntoView({ block: "nearest" });
  announce(label(job.status));
  return (text, progress, best) => {
    if (best) {
      const gap = best.gap == null ? "" : `, with a gap of ${+(100 * best.gap).toPrecision(3)}%`;
      note.textContent = `The best design so far reaches ${+best.objective.toPrecision(9)}${gap}.`;
      stop.hidden = false;
    }
    status.textContent = progress > 0 ? `${text}: ${Math.floor(100 * progress)}%` : text;
    if (progress > 0) bar.value = progress;
  };
}

function showFailure(error) {
  const text = `The job cannot be shown: ${error.message}`;
  fill(byId("result"), element("p", { class: "notice bad" }, text));
  announce(text);
}
