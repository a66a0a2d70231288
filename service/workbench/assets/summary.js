// Shows a summary in the result pane: that of a job, or of a comparison.
import { hasKey, request } from "./api.js";
import { announce, byId, download, element, fill, list } from "./dom.js";
import { summaryTable, titledTable } from "./table.js";

const trouble = element("p", { class: "stale", role: "alert" });

/** `figures` has the content of each plot. `above` and `below` go round the summary. */
export function showSummary(summary, { actions, figures, above, below, tablesFirst }) {
  const { proof, facts, warnings, assumptions } = summary;
  const pane = byId("result");
  const hadFocus = pane.contains(document.activeElement);
  const plots = summary.plots.map((title, at) =>
    element("figure", {}, element("h3", {}, title), figures[at]),
  );
  const fold = (table, at) => folded(table[0].title, at === 0, summaryTable(table));
  trouble.textContent = "";
  fill(
    pane,
    element(
      "div",
      { class: "result-top" },
      element("h2", { class: "kicker" }, summary.title),
      element("div", { class: "actions" }, actions),
    ),
    above,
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
    tablesFirst ? [summary.tables.map(titledTable), plots] : [plots, summary.tables.map(fold)],
    assumptions.length > 0 && folded("Assumptions", false, list(assumptions)),
    below,
  );
  pane.scrollTop = 0;
  if (hadFocus) pane.focus();
  announce(summary.answer);
}

export function showTroubleWithResult(text) {
  trouble.textContent = text;
}

const fact = ([name, value]) =>
  element("div", {}, element("dt", {}, name), element("dd", {}, value));

const folded = (title, open, content) =>
  element("details", { open }, element("summary", {}, title), content);

export const reportLink = (href) =>
  fileLink("Report", href, { class: "button primary", target: "_blank" });

/** A plain link, unless the file needs the API key, which a link cannot carry. */
export function fileLink(text, href, attributes) {
  const onclick = async (event) => {
    if (!hasKey()) return;
    event.preventDefault();
    // Opened now: after the wait, a browser would block it as a pop-up.
    const tab = attributes.target && window.open("");
    try {
      const blob = await (await request(href)).blob();
      if (tab) tab.location = URL.createObjectURL(blob);
      else download(blob, attributes.download);
    } catch (error) {
      tab?.close();
      showTroubleWithResult(`${text} could not be fetched: ${error.message}`);
    }
  };
  return element("a", { href, onclick, ...attributes }, text);
}
