// A table of a summary, which the service has already written out as text.
import { element } from "./dom.js";

const MOST_ROWS_UNSCROLLED = 14;

export function summaryTable({ title, headings, breadth, styles, rows, total, note }) {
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
  };
  return [element("div", frame, table), note && element("p", { class: "note" }, note)];
}

export const titledTable = (table) =>
  table && [element("h3", {}, table.title), summaryTable(table)];
