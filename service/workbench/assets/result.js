// Shows a job that has ended.
import { jobPath, requestJson } from "./api.js";
import { fetchComparison, showComparison } from "./comparison.js";
import { showDesign, showShares } from "./diagram/outcomes.js";
import { button, download, element, fill } from "./dom.js";
import { draft, isInDraft, layOut, reshape } from "./draft.js";
import { forms } from "./editor.js";
import { studyOf } from "./forms/sensitivity.js";
import { replaceDraft } from "./notice.js";
import { plotContent } from "./plot.js";
import { fileLink, reportLink, showSummary, showTroubleWithResult } from "./summary.js";

const EXPORTS = { "design.csv": "CSV", "model.mps": "MPS", "fault-tree.xml": "Open-PSA" };

const stale = element(
  "p",
  { class: "stale", hidden: true },
  "This result is not for the problem as it now stands.",
);

export async function showResult(job, signal) {
  const path = `workbench/jobs/${encodeURIComponent(job.id)}`;
  const summary = await requestJson(`${path}/summary`, { signal });
  const figures = summary.plots.map(() =>
    element("div", {}, element("p", { class: "pending" }, "Drawing…")),
  );
  const below = element("p", { class: "note" }, `Job ${job.id}`);
  const show = () => {
    const offered = job.result && actions(job, summary.exports, show, signal);
    showSummary(summary, { actions: offered, figures, above: stale, below });
  };
  stale.hidden = isInDraft(job.problem);
  if (stale.hidden) showDesign((job.result?.nominal ?? job.result)?.design);
  show();
  for (const [at, title] of summary.plots.entries()) {
    try {
      const drawing = await requestJson(`${path}/plots/${at}`, { signal });
      fill(figures[at], plotContent(title, drawing));
      if (drawing.shares && stale.hidden) showShares(drawing.shares);
    } catch (error) {
      if (signal.aborted) return;
      fill(figures[at], element("p", { class: "note" }, `Not drawn: ${error.message}`));
    }
  }
}

for (const change of ["edit", "load"]) draft.addEventListener(change, () => (stale.hidden = false));

function actions(job, exports, back, signal) {
  const study = () => {
    replaceDraft({ metadata: job.metadata, problem: studyOf(job.problem) }, { edited: true });
    reshape("/problem/vary");
  };
  const compare = async () => {
    try {
      const comparison = await fetchComparison([job.id]);
      if (!signal.aborted) showComparison([job.id], comparison, back);
    } catch (error) {
      showTroubleWithResult(`Not compared: ${error.message}`);
    }
  };
  const saveJson = () =>
    download(new Blob([layOut(job.result)], { type: "application/json" }), "result.json");
  const file = (name) =>
    fileLink(EXPORTS[name], `${jobPath(job.id)}/${name}`, { class: "button", download: name });
  return [
    job.kind === "allocation" && job.result.design && button("Compare with as it stands", compare),
    forms.get(job.kind)?.doubts && button("Study sensitivity", study),
    ["design.csv", ...exports].map(file),
    button("JSON", saveJson),
    reportLink(`${jobPath(job.id)}/report.html`),
  ];
}
