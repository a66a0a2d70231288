// An editable table of objects in the draft.
import { announce, button, element, label } from "./dom.js";
import { draft, listAt, numberedName, pointerTo, reshape, set, within } from "./draft.js";
import { input, unitNote } from "./fields.js";
import { helpMark, helpText } from "./help.js";
import { typeOf } from "./typing.js";

const PAGE_ROWS = 50;

/**
 * A column is a field's spec whose `path` starts at the row, with a `title` and optionally
 * `remove` and `unit`, a path, which is typed in the heading if the column `setsUnit`.
 * A row has `path`, `name` and `actions`, and optionally `nested`, `skips(column)`, and
 * `elsewhere(column)`, the path of a cell that is not stored in the row.
 */
export function grid(path, columns, rows, ...actions) {
  const key = `page ${pointerTo(path)}`;
  const page = pageToShow(key, rows);
  const shown = rows.slice(page * PAGE_ROWS, (page + 1) * PAGE_ROWS);
  const table = element(
    "table",
    { onkeydown: moveBetweenRows, onpaste: (event) => fillColumn(event, columns, rows) },
    element(
      "thead",
      {},
      element(
        "tr",
        {},
        columns.map((column) => heading(column, path)),
        element("th", {}, element("span", { class: "unseen" }, "Actions")),
      ),
    ),
    element(
      "tbody",
      {},
      shown.map((row) => tableRow(row, columns)),
    ),
  );
  return [
    element("div", { class: "grid", "data-pointer": pointerTo(path), tabindex: -1 }, table),
    element(
      "div",
      { class: "actions" },
      actions,
      rows.length > PAGE_ROWS && pager(key, page, rows),
    ),
  ];
}

/** The page with the row that is about to get the focus, or else the one last shown. */
function pageToShow(key, rows) {
  const at = rows.findLastIndex((row) => within(draft.memory.get("focus"), pointerTo(row.path)));
  const last = Math.max(0, Math.ceil(rows.length / PAGE_ROWS) - 1);
  const page = Math.min(last, at < 0 ? (draft.memory.get(key) ?? 0) : Math.floor(at / PAGE_ROWS));
  draft.memory.set(key, page);
  return page;
}

function pager(key, page, rows) {
  const end = Math.min(rows.length, (page + 1) * PAGE_ROWS);
  const turn = (text, step, disabled) => {
    const go = () => {
      draft.memory.set(key, page + step);
      reshape();
    };
    return button(text, go, { class: "quiet", disabled, "data-key": `${key} ${text}` });
  };
  return [
    turn("Previous", -1, page === 0),
    element("span", { class: "hint" }, `Rows ${page * PAGE_ROWS + 1} to ${end} of ${rows.length}`),
    turn("Next", 1, end === rows.length),
  ];
}

export const titleOf = (column) => column.title ?? label(column.path.join(" "));

function heading(column, path) {
  const title = titleOf(column);
  const remove = column.remove && removeButton(`Remove the column ${title}`, column.remove);
  const name = element(
    "span",
    {},
    title,
    !column.setsUnit && unitNote(column.unit),
    helpMark(helpText([...path, ...column.path])),
  );
  const unit =
    column.setsUnit &&
    input(
      { path: column.unit, type: "text", fallback: "unit" },
      { class: "unit", "aria-label": `Unit of ${title}` },
    );
  return element("th", { scope: "col" }, element("div", {}, name, unit, remove));
}

export const cellPath = (row, column) => row.elsewhere?.(column) || [...row.path, ...column.path];

function tableRow(row, columns) {
  const cells = columns.map((column) => {
    if (row.skips?.(column)) return element("td", { class: "void" });
    const spec = { ...column, path: cellPath(row, column) };
    const control = input(spec, { "aria-label": `${titleOf(column)} of ${row.name}` });
    return element("td", {}, control.matches("input.text") ? wrapping(control) : control);
  });
  const attributes = { class: row.nested && "nested", "data-pointer": pointerTo(row.path) };
  return element("tr", attributes, cells, element("td", { class: "row-actions" }, row.actions));
}

/** An input has one line. The style sheet shows a wrapped copy of its text until it is edited. */
function wrapping(box) {
  const copy = element("span", { "aria-hidden": "true" }, box.value);
  box.addEventListener("input", () => (copy.textContent = box.value));
  return element("div", { class: "wrapping" }, copy, box);
}

function moveBetweenRows(event) {
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[event.key];
  if (!step || event.ctrlKey || event.metaKey || !event.target.matches("td input")) return;
  const cell = event.target.closest("td");
  const column = [
    ...event.currentTarget.querySelectorAll(`td:nth-child(${cell.cellIndex + 1}) input`),
  ];
  const next = column[column.indexOf(event.target) + step];
  event.preventDefault();
  next?.focus();
  next?.select();
}

/** A column that is pasted from a spreadsheet goes down from the cell, over any page's end. */
function fillColumn(event, columns, rows) {
  const texts = event.clipboardData
    .getData("text/plain")
    .replace(/\r?\n$/, "")
    .split(/\r?\n/);
  const column = columns[event.target.closest("td")?.cellIndex];
  const isTyped = column && !column.options && !["flag", "json"].includes(column.type);
  if (texts.length < 2 || texts.some((text) => text.includes("\t")) || !isTyped) return;
  event.preventDefault();
  const paths = rows.filter((row) => !row.skips?.(column)).map((row) => cellPath(row, column));
  const below = paths.slice(
    paths.findIndex((path) => pointerTo(path) === event.target.dataset.pointer),
  );
  if (texts.length > below.length) {
    event.target.setCustomValidity(
      `${texts.length} values do not fit in ${below.length} rows. Add rows first.`,
    );
    event.target.reportValidity();
    event.target.addEventListener("input", () => event.target.setCustomValidity(""), {
      once: true,
    });
    return;
  }
  const { read } = typeOf({ ...column, path: below[0] });
  texts.forEach((text, at) => set(below[at], text.trim() ? read(text) : undefined));
  reshape();
  announce(`Filled ${texts.length} cells.`);
}

export function removeButton(name, onclick) {
  return button("×", onclick, { "aria-label": name, title: name });
}

export function removeRow(path) {
  const listPath = path.slice(0, -1);
  const left = listAt(listPath).toSpliced(path.at(-1), 1);
  set(listPath, left.length ? left : undefined);
  reshape(
    pointerTo(left.length ? [...listPath, Math.min(path.at(-1), left.length - 1)] : listPath),
  );
}

export function addRow(path, row) {
  const rows = listAt(path);
  set(path, [...rows, row]);
  reshape(pointerTo([...path, rows.length]));
}

/** "Part 4", or the next such name that no row has. */
export function freshName(path, noun) {
  const taken = new Set(listAt(path).map((row) => row?.name));
  return numberedName(`${noun} `, taken, taken.size + 1);
}

/** A grid with one plain row for each object in a list. */
export function listGrid(path, noun, columns, newRow = () => ({})) {
  const rows = listAt(path).map((row, at) => {
    const name = row?.name ?? `${noun} ${at + 1}`;
    return {
      path: [...path, at],
      name,
      actions: removeButton(`Remove ${name}`, () => removeRow([...path, at])),
    };
  });
  return grid(
    path,
    columns,
    rows,
    button(`Add a ${noun}`, () => addRow(path, newRow())),
  );
}
