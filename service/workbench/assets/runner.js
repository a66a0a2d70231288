// Submits the draft, and follows a job to its end.
import { jobPath, requestJson } from "./api.js";
import { announce, byId, element, fill, label } from "./dom.js";
import { draft, get, store } from "./draft.js";
import { forms, requireReadable } from "./editor.js";
import { clearFaults, showFaults, showTrouble } from "./faults.js";
import { replaceDraft } from "./notice.js";
import { showProgress } from "./progress.js";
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
        update(label(job.status), job);
      } catch (error) {
        if (!error.passing) throw error;
        update("Waiting for the service. The job is safe.", job);
        await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
      }
    }
    await showResult(job, signal);
  } catch (error) {
    if (!signal.aborted) showFailure(error);
  }
}

function showFailure(error) {
  const text = `The job cannot be shown: ${error.message}`;
  fill(byId("result"), element("p", { class: "notice bad" }, text));
  announce(text);
}
