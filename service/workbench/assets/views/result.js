// The result pane: a job on its way, its summary, or a comparison.
import { useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { download, hasKey, jobPath, request } from "../api.js";
import { compareWithBaseline, end, inPane, isUnfinished, leaveComparison } from "../jobs.js";
import { isStale } from "../state/derived.js";
import { study } from "../state/questions.js";
import { layOut } from "../state/tree.js";
import { inPageWords, inWords } from "../state/wording.js";
import { act, state } from "../store.js";
import { Actions, Button, List, Note, html } from "./controls.js";
import { Plot, Table, TitledTable } from "./figures.js";

const EXPORTS = { "design.csv": "CSV", "model.mps": "MPS", "fault-tree.xml": "Open-PSA" };
const MOST_ROWS = 500;

export function Result({ isHidden }) {
  const { result } = state;
  const pane = useRef();
  const summary = result?.comparison?.summary ?? result?.summary;
  const hadFocus = pane.current?.contains(document.activeElement);
  useLayoutEffect(() => {
    pane.current.scrollTop = 0;
    if (hadFocus) pane.current.focus();
  }, [summary]);
  // Typing in the form draws the page again, and need not draw these tables again.
  const stale = isStale(state);
  const content = useMemo(
    () => html`<${Content} result=${result} isStale=${stale} />`,
    [result, stale],
  );
  return html`
    <section id="result" ref=${pane} class="summary pane" aria-label="Result" tabindex="0" hidden=${isHidden}>
      ${content}
    </section>
    <p class="unseen" role="status">${summary?.answer ?? (result?.job && inWords(result.job.status))}</p>`;
}

function Content({ result, isStale }) {
  if (!result) return html`<${Welcome} />`;
  const { job, summary, comparison, drawings, failure } = result;
  if (failure)
    return html`<p class="notice bad" role="alert">The job cannot be shown: ${failure}</p>`;
  const above = html`
    ${isStale && html`<p class="stale">This result is not for the problem as it now stands.</p>`}
    <p class="stale" role="alert">${result.trouble}</p>`;
  if (comparison) {
    const actions = html`
      ${job && html`<${Button} onClick=${leaveComparison}>Back to the result<//>`}
      <${ReportLink} href="v1/comparisons/report.html?${comparison.query}" />`;
    const shown = { summary: comparison.summary, drawings: comparison.summary.drawings };
    return html`<${Summary} key="comparison" ...${{ ...shown, actions, above }} isComparison />`;
  }
  if (!summary) return html`<${Progress} ...${result} above=${above} />`;
  const actions = job.result && html`<${Downloads} ...${{ job, summary }} />`;
  const next = job.result && html`<${NextSteps} ...${{ job, summary }} />`;
  return html`<${Summary} key=${job.id} ...${{ summary, drawings, actions, above, next }} /><${Note}>Job ${job.id}<//>`;
}

const Welcome = () => html`
  <div class="welcome">
    <h2>From a parts list to a design you can defend</h2>
    <ol>
      <li><strong>Bring your parts.</strong> Drop a spreadsheet, a CSV file or a Markdown table on this page, paste cells from a spreadsheet, or edit the table.</li>
      <li><strong>Choose the goal.</strong> The best design within a budget, or the cheapest for a target.</li>
      <li><strong>Solve.</strong> The design, its proof and its plots appear here, with a report to print.</li>
    </ol>
    <p>A parts list needs a header row and one row for each part:</p>
    <table>
      <thead><tr><th>Subsystem</th><th>Reliability</th><th>Cost</th></tr></thead>
      <tbody><tr><td>Pump</td><td>90%</td><td>30</td></tr><tr><td>Valve</td><td>80%</td><td>15</td></tr></tbody>
    </table>
    <${Note}>MTBF, failure rate, FIT or availability will do in place of reliability.<//>
  </div>`;

function Progress({ job, ahead, isAway, above }) {
  const { kind, progress, best_so_far: best } = job;
  const status = isUnfinished(job) ? inWords(job.status) : "Fetching the result";
  const canStop = kind === "allocation" ? best : kind !== "evaluation" && progress > 0;
  const cancel = () =>
    (!best || confirm("Cancel, and throw away the design found so far? “Stop here” keeps it.")) &&
    end(job, "cancel");
  const title = ahead && (ahead.title ? `“${ahead.title}”` : ahead.id);
  const stopAhead = () =>
    confirm(`Stop ${title}? It keeps its best design, if it has one.`) && end(ahead, "stop");
  return html`
    <p class="answer">
      ${isAway ? "Waiting for the service. The job is safe." : status}
      ${job.status === "running" && progress > 0 && `: ${Math.floor(100 * progress)}%`}
    </p>
    ${
      progress > 0
        ? html`<progress key="known" max="1" value=${progress} aria-label="Progress" />`
        : html`<progress aria-label="Progress" />`
    }
    ${ahead && html`<p>It waits behind your earlier job ${title}, which is still running.</p>`}
    ${
      isUnfinished(job) &&
      html`
      <${Actions}>
        ${ahead && html`<${Button} onClick=${stopAhead}>Stop the earlier job<//>`}
        ${canStop && html`<${Button} onClick=${() => end(job, "stop")}>Stop here, and take the best so far<//>`}
        <${Button} onClick=${cancel}>Cancel<//>
      <//>`
    }
    ${above}
    ${best && html`<${BestSoFar} ...${best} />`}`;
}

function BestSoFar({ headline, gap, design }) {
  const doubt = gap == null ? "" : ` The gap is ${+(100 * gap).toPrecision(3)}%.`;
  const detail = `The answer will be no worse than this.${doubt}`;
  return html`
    <p>${headline}</p>
    <${Proof} tone="caution" verdict="Still searching" detail=${detail} />
    ${design && html`<${TitledTable} parts=${[designTable(design)]} />`}`;
}

function designTable(design) {
  const madeOf = ({ choice_units: counts }) =>
    Object.entries(counts ?? {})
      .map(([name, count]) => `${count} × ${name}`)
      .join(", ");
  const columns = design.some((group) => group.choice_units) ? 3 : 2;
  return {
    title: "Best design so far",
    headings: ["Subsystem", "Units", "Made of"].slice(0, columns),
    breadth: "narrow",
    styles: ["long", "number", "long"],
    rows: design
      .slice(0, MOST_ROWS)
      .map((group) => [group.name, group.units, madeOf(group)].slice(0, columns)),
    note: design.length > MOST_ROWS && `The first ${MOST_ROWS} of ${design.length} subsystems.`,
  };
}

const Proof = ({ tone, verdict, detail }) =>
  html`<p class="proof ${tone}"><strong>${verdict}</strong> ${detail}</p>`;

function Summary({ summary, drawings, actions, above, next, isComparison }) {
  const { decision, outcome, facts, warnings, reasons, tables, assumptions } = summary;
  const worded = (texts) => texts.map((text) => inPageWords(text, state.catalog));
  const fact = ([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`;
  const plots = summary.plots.map(
    (title, at) => html`<${Plot} title=${title} drawing=${drawings[at]} />`,
  );
  const folded = (parts, at) => html`
    <details open=${at === 0}><summary>${parts[0].title}</summary><${Table} parts=${parts} /></details>`;
  return html`
    <div class="result-top"><h2 class="kicker">${summary.title}</h2><${Actions}>${actions}<//></div>
    ${above}
    <p class="answer">${decision ? html`<strong>${decision}</strong> ${outcome}` : summary.answer}</p>
    <${Proof} ...${summary.proof} />
    ${facts.length > 0 && html`<dl class="figures">${facts.map(fact)}</dl>`}
    ${
      warnings.length > 0 &&
      html`
      <section class="warnings"><h3>Warnings</h3><${List} items=${worded(warnings)} /></section>`
    }
    ${next}
    <${TitledTable} parts=${summary.design} />
    ${reasons.length > 0 && html`<section class="reasons"><h3>Why</h3><${List} items=${worded(reasons)} /></section>`}
    ${isComparison ? [tables.map((parts) => html`<${TitledTable} parts=${parts} />`), plots] : [plots, tables.map(folded)]}
    ${
      assumptions.length > 0 &&
      html`
      <details><summary>Assumptions</summary><${List} items=${worded(assumptions)} /></details>`
    }`;
}

function NextSteps({ job, summary: { baseline } }) {
  const canStudy = state.catalog.forms[job.kind]?.doubts;
  const named = baseline === "as it stands" ? "what is installed" : baseline;
  if (!baseline && !canStudy) return null;
  return html`
    <${Actions}>
      ${baseline && html`<${Button} onClick=${() => compareWithBaseline(job)}>Compare with ${named}<//>`}
      ${canStudy && html`<${Button} onClick=${() => act(study, job)}>Study sensitivity<//>`}
    <//>`;
}

function Downloads({ job, summary }) {
  const saveJson = () =>
    download(new Blob([layOut(job.result)], { type: "application/json" }), "result.json");
  const file = (name) =>
    html`<${FileLink} text=${EXPORTS[name]} href="${jobPath(job.id)}/${name}" class="button" download=${name} />`;
  return html`
    ${["design.csv", ...summary.exports].map(file)}
    <${Button} onClick=${saveJson}>JSON<//>
    <${ReportLink} href="${jobPath(job.id)}/report.html" />`;
}

const ReportLink = ({ href }) =>
  html`<${FileLink} text="Report" href=${href} class="button primary" target="_blank" />`;

/** A plain link, unless the file needs the API key, which a link cannot carry. */
function FileLink({ text, ...attributes }) {
  const onClick = (event) => {
    if (!hasKey()) return;
    event.preventDefault();
    // Opened now: after the wait, a browser would block it as a pop-up.
    const tab = attributes.target && window.open("");
    inPane(`${text} could not be fetched`, async () => {
      const response = await request(attributes.href).catch((error) => {
        tab?.close();
        throw error;
      });
      const blob = await response.blob();
      if (tab) tab.location = URL.createObjectURL(blob);
      else download(blob, attributes.download);
    });
  };
  return html`<a onClick=${onClick} ...${attributes}>${text}</a>`;
}
