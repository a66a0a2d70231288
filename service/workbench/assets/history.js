// The list of earlier jobs, from which one is opened or several are compared.
import { jobPath, request, requestJson } from "./api.js";
import { fetchComparison, showComparison } from "./comparison.js";
import { button, byId, element, fill, label } from "./dom.js";
import { openJob, stopWatching } from "./runner.js";

const PAGE_JOBS = 50;

let jobs = [];
let cursor = null;
let latestCall = 0;
// In the order of ticking, and through any search.
const ticked = new Set();

async function fetchPage(fromStart) {
  const call = ++latestCall;
  const wanted = {
    limit: PAGE_JOBS,
    status: byId("jobs-status").value,
    search: byId("jobs-search").value.trim().slice(0, 200),
    cursor: !fromStart && cursor,
  };
  try {
    const page = await requestJson(
      `v1/jobs?${new URLSearchParams(Object.entries(wanted).filter(([, value]) => value))}`,
    );
    if (call !== latestCall) return;
    jobs = fromStart ? page.jobs : [...jobs, ...page.jobs];
    cursor = page.next;
    render();
  } catch (error) {
    byId("jobs-note").textContent = `The jobs cannot be listed: ${error.message}`;
  }
}

function render() {
  fill(byId("jobs-rows"), jobs.map(row));
  const none = byId("jobs-search").value.trim() ? "No title matches." : "There are no jobs.";
  byId("jobs-note").textContent = jobs.length ? "" : none;
  byId("jobs-more").hidden = !cursor;
  offerComparison();
}

function offerComparison() {
  byId("jobs-compare").disabled = ticked.size < 2;
  byId("jobs-compare").textContent = ticked.size < 2 ? "Compare" : `Compare ${ticked.size} results`;
}

async function compare() {
  const ids = [...ticked];
  try {
    const comparison = await fetchComparison(ids);
    stopWatching();
    showComparison(ids, comparison);
    byId("jobs-dialog").close();
    byId("result").focus();
  } catch (error) {
    byId("jobs-note").textContent = `Not compared: ${error.message}`;
  }
}

function row(job) {
  const title = job.title || job.id;
  const open = () => {
    byId("jobs-dialog").close();
    openJob(job.id);
  };
  const when = new Date(job.created_at).toLocaleString([], {
    dateStyle: "medium",
    timeStyle: "short",
  });
  const headline = job.headline && element("p", { class: "note" }, job.headline);
  const tick = element("input", {
    type: "checkbox",
    "aria-label": `Compare ${title}`,
    checked: ticked.has(job.id),
    disabled: job.status !== "succeeded",
    onchange() {
      if (!ticked.delete(job.id)) ticked.add(job.id);
      offerComparison();
    },
  });
  return element(
    "tr",
    {},
    element("td", {}, tick),
    element("td", { class: "long" }, button(title, open, { class: "link" }), headline),
    [label(job.kind), when, label(job.status)].map((text) =>
      element("td", { class: "brief" }, text),
    ),
    element(
      "td",
      { class: "number" },
      button("Delete", () => remove(job, title), {
        class: "link",
        "aria-label": `Delete ${title}`,
      }),
    ),
  );
}

async function remove(job, title) {
  if (!confirm(`Delete “${title}” and its result for good?`)) return;
  try {
    await request(jobPath(job.id), { method: "DELETE" });
    ticked.delete(job.id);
    jobs = jobs.filter((other) => other !== job);
    render();
    byId("jobs-search").focus();
  } catch (error) {
    byId("jobs-note").textContent = `Not deleted: ${error.message}`;
  }
}

byId("open-jobs").addEventListener("click", () => {
  ticked.clear();
  byId("jobs-dialog").showModal();
  fetchPage(true);
});
byId("jobs-status").addEventListener("change", () => fetchPage(true));
byId("jobs-more").addEventListener("click", () => fetchPage(false));
byId("jobs-search").addEventListener("input", () => fetchPage(true));
byId("jobs-compare").addEventListener("click", compare);
