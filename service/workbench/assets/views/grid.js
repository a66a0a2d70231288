// An editable table of objects in the draft.
import { useRef, useState } from "preact/hooks";
import { faultsOf } from "../state/derived.js";
import { addRow, enterAll, removeRow } from "../state/draft.js";
import { getIn, listOf, pick, plain, pointerTo, within } from "../state/tree.js";
import { written } from "../state/typing.js";
import { act, state } from "../store.js";
import { Actions, Button, HelpMark, RemoveButton, html } from "./controls.js";
import { Faults, Input, Meaning, describe, titleAt, valueAt } from "./fields.js";

const PAGE_ROWS = 50;

export const cellPath = (row, column) => row.elsewhere?.(column) || [...row.path, ...column.path];

/**
 * A column has an input's properties, with a `path` from the row, and perhaps a `title`, `onRemove`
 * and the `unitPath` that its heading sets. A row has a `path`, a `name` and `actions`; and perhaps
 * `isNested`, `skips(column)`, and `elsewhere(column)` for a cell that is not stored in the row.
 */
export function Grid({ path, columns: given, rows, children }) {
  const [page, turn] = usePage(rows);
  const [first, end] = [page * PAGE_ROWS, Math.min(rows.length, (page + 1) * PAGE_ROWS)];
  const shown = rows.slice(first, end);
  const columns = given.map((column) => {
    const field = [...path, ...column.path];
    const usual = unitOfColumn(column, shown, describe(field).holds);
    return { ...column, title: column.title ?? titleAt(field), usual };
  });
  const [misfit, setMisfit] = useState(null);
  const ofTheList = faultsOf(state).filter(({ pointer }) => pointer === pointerTo(path));
  return html`
    <div class="grid" data-pointer=${pointerTo(path)} tabindex="-1">
      <table onKeyDown=${moveBetweenRows} onFocusIn=${showWholeCell} onInput=${() => setMisfit(null)}
        onPaste=${(event) => setMisfit(fillColumn(event, columns, rows))}>
        <thead>
          <tr>
            ${columns.map((column) => html`<${Heading} key=${pointerTo(column.path)} ...${{ column, path }} />`)}
            <th><span class="unseen">Actions</span></th>
          </tr>
        </thead>
        <tbody>
          ${shown.map((row) => html`<${Row} key=${pointerTo(row.path)} ...${{ row, columns }} />`)}
        </tbody>
      </table>
    </div>
    <${Faults} faults=${ofTheList} />
    ${misfit && html`<p class="fault" role="alert" ref=${(note) => note?.scrollIntoView({ block: "nearest" })}>${misfit}</p>`}
    <${Actions}>
      ${children}
      ${
        rows.length > PAGE_ROWS &&
        html`
        <${Button} class="quiet" disabled=${page === 0} onClick=${() => turn(-1)}>Previous<//>
        <span class="hint">Rows ${first + 1} to ${end} of ${rows.length}</span>
        <${Button} class="quiet" disabled=${end === rows.length} onClick=${() => turn(1)}>Next<//>`
      }
    <//>`;
}

/** Returns the page to show, which follows the focus, and the function that turns it. */
function usePage(rows) {
  const [turned, setTurned] = useState({ page: 0 });
  const latest = useRef({});
  if (latest.current.turned !== turned) latest.current = { ...latest.current, ...turned, turned };
  if (latest.current.focus !== state.focus) {
    const at = rows.findLastIndex((row) => within(state.focus?.pointer, pointerTo(row.path)));
    const page = at < 0 ? latest.current.page : Math.floor(at / PAGE_ROWS);
    latest.current = { turned, page, focus: state.focus };
  }
  const page = Math.min(latest.current.page, Math.max(0, Math.ceil(rows.length / PAGE_ROWS) - 1));
  return [page, (by) => setTurned({ page: page + by })];
}

/** Returns the unit of time, such as FIT, that every filled cell of a column is in, if any. */
function unitOfColumn(column, rows, holds) {
  const cells = rows.map((row) => getIn(state.draft.job, cellPath(row, column)));
  const filled = cells.filter((cell) => cell != null && plain(cell) !== 0);
  const units = new Set(filled.map((cell) => written(cell, { holds }).unit));
  return units.size === 1 ? [...units][0] : undefined;
}

/** Returns a column's title, with no unit if its cells have their own, and else with any currency. */
function headingOf({ title, unit, usual }) {
  if (usual) return title.replace(/ \(.*\)$/, "");
  return unit && !title.endsWith(")") ? `${title} (${unit})` : title;
}

function Heading({ column, path }) {
  const { title, unitPath, onRemove } = column;
  return html`
    <th scope="col">
      <div>
        <span>${unitPath ? title : headingOf(column)}</span>
        <span class="tools">
          <${HelpMark} text=${describe([...path, ...column.path]).help} />
          ${
            unitPath &&
            html`
            <${Input} path=${unitPath} type="text" fallback="unit" class="unit"
              aria-label="Unit of ${title}" aria-description=${describe(unitPath).help} />`
          }
          ${onRemove && html`<${RemoveButton} name="Remove the column ${title}" onClick=${onRemove} />`}
        </span>
      </div>
    </th>`;
}

function Row({ row, columns }) {
  const pointer = pointerTo(row.path);
  const cells = columns
    .filter((column) => !row.skips?.(column))
    .map((column) => pointerTo(cellPath(row, column)));
  const isOwn = (fault) =>
    cells.some((cell) => within(fault.pointer, cell)) ||
    (within(fault.pointer, pointer) && !/^\/choices\/\d/.test(fault.pointer.slice(pointer.length)));
  const faults = faultsOf(state).filter(isOwn);
  return html`
    <tr class=${row.isNested ? "nested" : undefined} data-pointer=${pointer}>
      ${columns.map(
        (column, at) =>
          html`<${Cell} key=${pointerTo(column.path)} ...${{ row, column }} isFirst=${at === 0} />`,
      )}
      <td class="row-actions">${row.actions}</td>
    </tr>
    ${
      faults.length > 0 &&
      html`
      <tr class="faults"><td colspan=${columns.length + 1}><${Faults} faults=${faults} /></td></tr>`
    }`;
}

function Cell({ row, column, isFirst }) {
  if (row.skips?.(column)) return html`<td class="void" />`;
  const { title } = column;
  const input = pick(column, ["type", "unit", "usual", "options", "fallback", "onEnter"]);
  const path = cellPath(row, column);
  const control = html`
    <${Input} ...${input} path=${path} around=${isFirst ? row.path : undefined}
      aria-label="${title} of ${row.name}" aria-description=${describe(path).help} />`;
  if (column.options || column.type === "flag")
    return html`<td data-title=${title}>${control}</td>`;
  // An input has one line and no width of its own, so a copy of its text gives the cell its size.
  const { text } = written(getIn(state.draft.job, path), {
    ...column,
    holds: describe(path).holds,
  });
  return html`
    <td data-title=${headingOf(column)}>
      <div class="cell ${column.type ?? "number"}">
        <span aria-hidden="true">${text}</span>${control}<${Meaning} path=${path} />
      </div>
    </td>`;
}

/** A browser leaves a cell that gets the focus half out of view. A button must not move mid-click. */
function showWholeCell({ target }) {
  target.closest(".cell")?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function moveBetweenRows(event) {
  const step = { ArrowUp: -1, ArrowDown: 1, Enter: event.shiftKey ? -1 : 1 }[event.key];
  if (!step || event.ctrlKey || event.metaKey || !event.target.matches("td input")) return;
  const place = event.target.closest("td").cellIndex + 1;
  const column = [...event.currentTarget.querySelectorAll(`td:nth-child(${place}) input`)];
  const next = column[column.indexOf(event.target) + step];
  event.preventDefault();
  next?.focus();
  next?.select();
}

/** Fills a pasted column down from the cell, over any page's end. Returns why not, if it cannot. */
function fillColumn(event, columns, rows) {
  const texts = event.clipboardData
    .getData("text/plain")
    .replace(/\r?\n$/, "")
    .split(/\r?\n/);
  const column = columns[event.target.closest("td")?.cellIndex];
  const isTyped = column && !column.options && !["flag", "json"].includes(column.type);
  if (texts.length < 2 || texts.some((text) => text.includes("\t")) || !isTyped) return null;
  event.preventDefault();
  const paths = rows.filter((row) => !row.skips?.(column)).map((row) => cellPath(row, column));
  const below = paths.slice(
    paths.findIndex((path) => pointerTo(path) === event.target.dataset.pointer),
  );
  if (texts.length > below.length)
    return `${texts.length} values do not fit in ${below.length} rows. Add rows first.`;
  const field = { ...pick(column, ["type", "unit", "usual"]), holds: describe(below[0]).holds };
  if (column.onFill) column.onFill(below, texts);
  else act(enterAll, below, texts, field);
  return null;
}

/** A grid with one plain row for each object in a list. */
export function ListGrid({ path, noun, columns, newRow = {} }) {
  const rows = listOf(valueAt(path)).map((row, at) => {
    const name = row?.name ?? `${noun} ${at + 1}`;
    const remove = () => act(removeRow, [...path, at]);
    return {
      path: [...path, at],
      name,
      actions: html`<${RemoveButton} name="Remove ${name}" onClick=${remove} />`,
    };
  });
  return html`
    <${Grid} ...${{ path, columns, rows }}>
      <${Button} onClick=${() => act(addRow, path, newRow)}>Add a ${noun}<//>
    <//>`;
}
