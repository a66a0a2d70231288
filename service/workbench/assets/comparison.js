// Sets results side by side.
import { requestJson } from "./api.js";
import { button } from "./dom.js";
import { plotContent } from "./plot.js";
import { reportLink, showSummary } from "./summary.js";

const queryFor = (ids) => new URLSearchParams(ids.map((id) => ["job", id]));

/** Each job is set against the first. One alone is set against the design as it stands. */
export const fetchComparison = (ids) => requestJson(`workbench/comparison?${queryFor(ids)}`);

/** `back` shows the result that it takes the place of, if any. */
export function showComparison(ids, summary, back) {
  showSummary(summary, {
    actions: [
      back && button("Back to the result", back),
      reportLink(`v1/comparisons/report.html?${queryFor(ids)}`),
    ],
    figures: summary.drawings.map((drawing, at) => plotContent(summary.plots[at], drawing)),
    tablesFirst: true,
  });
}
