// The dialogs: earlier jobs, the draft as a command, and the API key.
import { useEffect, useLayoutEffect, useRef, useState } from "preact/hooks";
import { forgetKey, hasKey, isCalledOff, jobPath, request, requestJson, tryKey } from "../api.js";
import { compare, openJob } from "../jobs.js";
import { jobOf } from "../state/derived.js";
import { show } from "../state/draft.js";
import { layOut } from "../state/tree.js";
import { inWords } from "../state/wording.js";
import { act, state } from "../store.js";
import { Actions, Button, Fields, Labelled, Note, html } from "./controls.js";
import { Chooser } from "./fields.js";

const PAGE_JOBS = 50;
const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];

const close = () => act(show, { dialog: null });

export const Dialogs = () => html`
  ${state.dialog === "jobs" && html`<${EarlierJobs} />`}
  ${state.dialog === "curl" && html`<${Curl} />`}
  ${state.keyRequest && html`<${Key} ...${state.keyRequest} />`}`;

/** It is open for as long as it is drawn, so it keeps nothing once it has closed. */
function Dialog({ title, onClose, style = "", children }) {
  const dialog = useRef();
  useLayoutEffect(() => {
    const element = dialog.current;
    element.showModal();
    // Closing, unlike removing, gives the focus back.
    return () => element.close();
  }, []);
  return html`
    <dialog ref=${dialog} class="summary ${style}" aria-label=${title} onCancel=${onClose}>
      <div class="dialog-top"><h2>${title}</h2><${Button} class="quiet" onClick=${onClose}>Close<//></div>
      ${children}
    </dialog>`;
}

function EarlierJobs() {
  const [query, setQuery] = useState({ search: "", status: "" });
  const [page, setPage] = useState(null);
  const [trouble, setTrouble] = useState(null);
  // In the order of ticking, and through any search.
  const [ticked, setTicked] = useState([]);
  const attempt = (what, work) => {
    setTrouble(null);
    work().catch((error) => isCalledOff(error) || setTrouble(`${what}: ${error.message}`));
  };
  useEffect(() => {
    const fetching = new AbortController();
    const wanted = Object.entries({
      ...query,
      search: query.search.trim().slice(0, 200),
      limit: PAGE_JOBS,
    });
    attempt("The jobs cannot be listed", async () => {
      const path = `v1/jobs?${new URLSearchParams(wanted.filter(([, value]) => value))}`;
      const { jobs, next } = await requestJson(path, { signal: fetching.signal });
      setPage((earlier) => ({ jobs: query.cursor ? [...earlier.jobs, ...jobs] : jobs, next }));
    });
    return () => fetching.abort();
  }, [query]);
  const filter = (changes) => setQuery({ ...query, cursor: null, ...changes });
  const untick = (job) => ticked.filter((id) => id !== job.id);
  const tick = (job) => setTicked(ticked.includes(job.id) ? untick(job) : [...ticked, job.id]);
  const remove = (job) =>
    attempt("Not deleted", async () => {
      if (!confirm(`Delete “${job.title || job.id}” and its result for good?`)) return;
      await request(jobPath(job.id), { method: "DELETE" });
      setTicked(untick(job));
      setPage((earlier) => ({ ...earlier, jobs: earlier.jobs.filter((one) => one !== job) }));
      document.getElementById("jobs-search")?.focus();
    });
  const showComparison = () =>
    attempt("Not compared", async () => {
      await compare(ticked);
      close();
      document.getElementById("result").focus();
    });
  const none = query.search.trim() ? "No title matches." : "There are no jobs.";
  const statuses = [["", "Any"], ...STATUSES.map((status) => [status, inWords(status)])];
  const unseen = (text) => html`<th><span class="unseen">${text}</span></th>`;
  return html`
    <${Dialog} title="Earlier jobs" onClose=${close}>
      <${Fields}>
        <${Labelled} title="Search" size="grow">
          <input id="jobs-search" type="search" placeholder="Words in the title" autofocus
            value=${query.search} onInput=${({ target }) => filter({ search: target.value })} />
        <//>
        <${Chooser} title="Status" options=${statuses} value=${query.status} onChoose=${(status) => filter({ status })} />
      <//>
      <${Actions}>
        <${Button} class="primary" disabled=${ticked.length < 2} onClick=${showComparison}>
          ${ticked.length < 2 ? "Compare" : `Compare ${ticked.length} results`}
        <//>
        <span class="hint">Tick two or more. Each is set against the one that you tick first.</span>
      <//>
      <p class=${trouble ? "fault" : "note"} role="status">${trouble ?? (page?.jobs.length === 0 && none)}</p>
      <table class="jobs">
        <thead><tr>${unseen("Compare")}<th>Job</th><th>Kind</th><th>Submitted</th><th>Status</th>${unseen("Delete")}</tr></thead>
        <tbody id="jobs-rows">
          ${page?.jobs.map((job) => html`<${JobRow} key=${job.id} isTicked=${ticked.includes(job.id)} ...${{ job, tick, remove }} />`)}
        </tbody>
      </table>
      ${page?.next && html`<${Button} onClick=${() => filter({ cursor: page.next })}>Show older jobs<//>`}
    <//>`;
}

function JobRow({ job, isTicked, tick, remove }) {
  const title = job.title || job.id;
  const when = new Date(job.created_at).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "short",
  });
  const open = () => {
    close();
    openJob(job.id);
  };
  return html`
    <tr>
      <td>
        <input type="checkbox" aria-label="Compare ${title}" checked=${isTicked}
          disabled=${job.status !== "succeeded"} onChange=${() => tick(job)} />
      </td>
      <td class="long">
        <${Button} class="link" onClick=${open}>${title}<//>
        ${job.headline && html`<${Note}>${job.headline}<//>`}
      </td>
      ${[inWords(job.kind), when, inWords(job.status)].map((text) => html`<td class="brief">${text}</td>`)}
      <td class="number">
        <${Button} class="link" aria-label="Delete ${title}" onClick=${() => remove(job)}>Delete<//>
      </td>
    </tr>`;
}

/** The key itself is never written out. The quoted here-document keeps the shell off the JSON. */
function curlCommand() {
  const url = new URL("v1/jobs", document.baseURI).href.replaceAll("'", "%27");
  const parts = [
    `curl '${url}'`,
    "-H 'Content-Type: application/json' -H 'Prefer: wait=30'",
    state.catalog.needs_key && '-H "Authorization: Bearer $KOFN_API_KEY"',
    "--data-binary @- <<'JSON'",
  ];
  return `${parts.filter(Boolean).join(" \\\n  ")}\n${layOut(jobOf(state.draft))}\nJSON\n`;
}

function Curl() {
  const [isCopied, setCopied] = useState(false);
  const box = useRef();
  useEffect(() => {
    box.current.select();
    box.current.scrollTop = 0;
    // Only a secure page may write to the clipboard.
    navigator.clipboard?.writeText(box.current.value).then(
      () => setCopied(true),
      () => setCopied(false),
    );
  }, []);
  return html`
    <${Dialog} title="This request as curl" onClose=${close}>
      <textarea id="curl-text" ref=${box} class="code" rows="18" readonly autofocus
        aria-label="The command" value=${curlCommand()} />
      <p class="note" role="status">${isCopied ? "Copied to the clipboard." : "Press Ctrl+C to copy it."}</p>
    <//>`;
}

function Key({ reason, resolve }) {
  const [trouble, setTrouble] = useState(null);
  const onSubmit = async (event) => {
    event.preventDefault();
    try {
      if (await tryKey(event.target.elements.key.value.trim())) resolve(true);
      else setTrouble("The service does not know that key.");
    } catch (error) {
      setTrouble(`The key could not be checked: ${error.message}`);
    }
  };
  const forget = () => {
    forgetKey();
    resolve(false);
  };
  return html`
    <${Dialog} title="API key" style="narrow" onClose=${() => resolve(false)}>
      <form onSubmit=${onSubmit}>
        <p>${reason}</p>
        <${Labelled} title="Key" after=${html`<p class="fault" role="alert">${trouble}</p>`}>
          <input name="key" type="password" autocomplete="off" autofocus required pattern="\\s*[!-~]+\\s*" />
        <//>
        <${Note}>
          It is kept in this tab until you close it.
          ${hasKey() && " Another key, or none, clears the page, so save your work first."}
        <//>
        <${Actions}>
          <button class="primary">Use this key</button>
          ${hasKey() && html`<${Button} onClick=${forget}>Forget the key<//>`}
        <//>
      </form>
    <//>`;
}
