// A table of a summary, which the service has already written out as text.
import { element } from "./dom.js";

const MOST_ROWS_UNSCROLLED = 14;

function tablePart({ title, headings, breadth, styles, rows, total, note }) {
  const row = (cells, tag) =>
    element(
      "tr",
      {},
      cells.map((cell, at) => element(tag, { class: styles[at] }, cell)),
    );
  const table = element(
    "table",
    { class: breadth },
    element("thead", {}, row(headings, "th")),
    element(
      "tbody",
      {},
      rows.map((cells) => row(cells, "td")),
    ),
    total && element("tfoot", {}, row(total, "td")),
  );
  const frame = {
    class: rows.length > MOST_ROWS_UNSCROLLED ? "tall" : "scroll",
    role: "region",
    "aria-label": title,
    tabindex: 0,
  };
  return [element("div", frame, table), note && element("p", { class: "note" }, note)];
}

/** A table that is too wide for the pane comes in several parts. */
export const summaryTable = (parts) => parts.map(tablePart);

export const titledTable = (parts) =>
  parts.length > 0 && [element("h3", {}, parts[0].title), summaryTable(parts)];
