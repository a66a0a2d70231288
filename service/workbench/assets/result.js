// Shows a job that has ended.
import { hasKey, jobPath, request, requestJson } from "./api.js";
import { announce, button, byId, download, element, fill, list } from "./dom.js";
import { draft, layOut, reshape } from "./draft.js";
import { forms } from "./editor.js";
import { studyOf } from "./forms/sensitivity.js";
import { replaceDraft } from "./notice.js";
import { plotContent } from "./plot.js";
import { showDesign } from "./structure.js";
import { summaryTable, titledTable } from "./table.js";

const stale = element(
  "p",
  { class: "stale", hidden: true },
  "This result is not for the problem as it now stands.",
);
const trouble = element("p", { class: "stale", role: "alert" });

export async function showResult(job, signal) {
  const path = `workbench/jobs/${encodeURIComponent(job.id)}`;
  const summary = await requestJson(`${path}/summary`, { signal });
  const { proof, facts, warnings, assumptions } = summary;
  const figures = summary.plots.map(() =>
    element("div", {}, element("p", { class: "pending" }, "Drawing…")),
  );
  const pane = byId("result");
  const hadFocus = pane.contains(document.activeElement);
  stale.hidden = JSON.stringify(job.problem) === JSON.stringify(draft.job?.problem);
  if (stale.hidden) showDesign(job.result?.design);
  trouble.textContent = "";
  fill(
    pane,
    element(
      "div",
      { class: "result-top" },
      element("h2", { class: "kicker" }, summary.title),
      job.result && actions(job, summary.exports),
    ),
    stale,
    trouble,
    element("p", { class: "answer" }, summary.answer),
    element(
      "p",
      { class: `proof ${proof.tone}` },
      element("strong", {}, proof.verdict),
      ` ${proof.detail}`,
    ),
    facts.length > 0 && element("dl", { class: "figures" }, facts.map(fact)),
    warnings.length > 0 &&
      element("section", { class: "warnings" }, element("h3", {}, "Warnings"), list(warnings)),
    titledTable(summary.design),
    summary.plots.map((title, at) => element("figure", {}, element("h3", {}, title), figures[at])),
    summary.tables.map((table, at) => folded(table.title, at === 0, summaryTable(table))),
    assumptions.length > 0 && folded("Assumptions", false, list(assumptions)),
    element("p", { class: "note" }, `Job ${job.id}`),
  );
  pane.scrollTop = 0;
  if (hadFocus) pane.focus();
  announce(summary.answer);
  for (const [at, title] of summary.plots.entries()) {
    try {
      fill(figures[at], plotContent(title, await requestJson(`${path}/plots/${at}`, { signal })));
    } catch (error) {
      if (signal.aborted) return;
      fill(figures[at], element("p", { class: "note" }, `Not drawn: ${error.message}`));
    }
  }
}

for (const change of ["edit", "load"]) draft.addEventListener(change, () => (stale.hidden = false));

const fact = ([name, value]) =>
  element("div", {}, element("dt", {}, name), element("dd", {}, value));

const folded = (title, open, content) =>
  element("details", { open }, element("summary", {}, title), content);

const EXPORTS = { "model.mps": "MPS", "fault-tree.xml": "Open-PSA" };

function actions(job, exports) {
  const study = () => {
    replaceDraft({ metadata: job.metadata, problem: studyOf(job.problem) }, { edited: true });
    reshape("/problem/vary");
  };
  const saveJson = () =>
    download(new Blob([layOut(job.result)], { type: "application/json" }), "result.json");
  return element(
    "div",
    { class: "actions" },
    forms.get(job.problem.kind)?.doubts && button("Study sensitivity", study),
    fileLink("CSV", job, "design.csv", { class: "button", download: "design.csv" }),
    button("JSON", saveJson),
    exports.map((name) => fileLink(EXPORTS[name], job, name, { class: "button", download: name })),
    fileLink("Report", job, "report.html", { class: "button primary", target: "_blank" }),
  );
}

/** A plain link, unless the file needs the API key, which a link cannot carry. */
function fileLink(text, job, name, attributes) {
  const href = `${jobPath(job.id)}/${name}`;
  const onclick = async (event) => {
    if (!hasKey()) return;
    event.preventDefault();
    // Opened now: after the wait, a browser would block it as a pop-up.
    const tab = attributes.target && window.open("");
    try {
      const blob = await (await request(href)).blob();
      if (tab) tab.location = URL.createObjectURL(blob);
      else download(blob, name);
    } catch (error) {
      tab?.close();
      trouble.textContent = `${name} could not be fetched: ${error.message}`;
    }
  };
  return element("a", { href, onclick, ...attributes }, text);
}
