// Shows how files were read: the user's own table, with a menu above each column, and what to check.
import { useState } from "preact/hooks";
import { isTree, read } from "../files.js";
import { noticesOf } from "../state/derived.js";
import { show } from "../state/draft.js";
import { namesOf, unitOfColumn, withOption } from "../state/importing.js";
import { getIn, listOf, pick } from "../state/tree.js";
import { capitalized, inPageWords, labelOf } from "../state/wording.js";
import { act, state } from "../store.js";
import { Actions, Button, Committed, Fields, Labelled, Note, html } from "./controls.js";
import { Chooser } from "./fields.js";

const FIRST_ROWS = 8;
const MOST_NAMED = 8;
const inUnits = (name, ...units) => units.map((unit) => `${name} (${unit})`);
const RATE_UNITS = ["1/h", "1/year", "FIT", "FPMH"];
const TIME_UNITS = ["h", "days", "years"];
// Each entry is the header that the column is then read as, or that and the words shown for it.
const READINGS = {
  Other: [
    ["Ignore", "Leave it out"],
    ["Resource", "A resource, under its own name"],
    ["Total resource", "A resource, for the whole line"],
    "Cost",
    ["Label", "A label, such as a part number"],
  ],
  Names: [["Subsystem", "The name"], ["Choice", "The name of an alternative"], "Failure mode"],
  "Ends of a link": ["From", "To"],
  "How many": [
    ["Required", "Required: all are needed"],
    ["Units", "Units: spares included"],
    ["Redundancy", "Redundancy, such as N+1"],
    ["Qty", "Quantity: installed, and all needed"],
    "Installed",
    "Installed spares",
    "Min units",
    "Max units",
  ],
  "How one unit fails": [
    ...inUnits("Failure rate", ...RATE_UNITS, "%/year"),
    ...inUnits("MTBF", ...TIME_UNITS),
    ...["Reliability", "Failure probability", "Availability", "Unavailability"].flatMap((name) => [
      name,
      `${name} (%)`,
    ]),
    "Weibull shape",
    ...inUnits("Weibull scale", ...TIME_UNITS),
    "Duty cycle",
    "Rate factor",
    "Mode share",
  ],
  "How the whole line fails": inUnits("Total failure rate", ...RATE_UNITS),
  "Repair and running": [
    ...inUnits("MTTR", "min", "h", "days"),
    "Repair cost",
    ...inUnits("Running cost", "per h", "per year"),
  ],
  "Safety function": [
    ...["λDU", "λDD", "λS"].flatMap((name) => inUnits(name, "1/h", "FIT")),
    "Votes",
    ...inUnits("Test intervals", "h", "months", "years"),
  ],
};
const USES = [
  ["allocation", "To choose a design"],
  ["evaluation", "As it stands"],
  ["safety_function", "For a safety function"],
];
const AS_IT_SEEMS = [undefined, "As it seems"];
/** The options that show only where a notice's remedy names them. */
const OPTIONS = {
  repeats: {
    title: "Rows with one name",
    menu: [
      AS_IT_SEEMS,
      ["choices", "Alternatives"],
      ["parts", "Parts, all needed"],
      ["modes", "Failure modes"],
    ],
  },
  decimal_mark: {
    title: "Decimal mark",
    menu: [AS_IT_SEEMS, ["point", "Point"], ["comma", "Comma"]],
  },
  encoding: { title: "Encoding", example: "such as cp1251" },
  terminals: { title: "Terminals", example: "such as A,B" },
  mission_time: { title: "Mission time of the tree (h)", example: "8760" },
};
const MARKS = { guessed: "Guess", unknown: "Unknown" };

/** `source` is the draft's own, or else an import that was refused. */
export function Reading({ source }) {
  const { files, options, table } = source;
  const isRefused = source === state.refusal;
  const isAgain = !isRefused || (source.isAgain && Boolean(state.draft.source));
  const choose = (name, value) => {
    // Another sheet has other rows, columns and parts, unless it only prices a tree.
    if (name !== "sheet")
      return read({ files, options: withOption(options, name, value), isAgain });
    const forSheet = { ...pick(options, ["top", "mission_time"]), sheet: value };
    return read({ files, options: forSheet, isAgain: isAgain && files.some(isTree) });
  };
  const notices = isRefused ? table.notices : [...clashNotices(source), ...noticesOf(state.draft)];
  const lists = files.filter((file) => !isTree(file));
  const hide = () => act(show, { showsReading: false, refusal: null });
  return html`
    <section id="reading" class="pane" aria-label="How it was read" aria-busy=${state.isReading}>
      <div class="result-top">
        <h2>${isRefused ? `${namesOf(files)} could not be read` : `How ${namesOf(files)} was read`}</h2>
        <${Button} class="quiet" onClick=${hide}>${state.result ? "Back to the result" : "Close"}<//>
      </div>
      ${
        notices.length > 0 &&
        html`
        <ul class="notices ${isRefused ? "bad" : ""}" role=${isRefused ? "alert" : undefined} tabindex="0">
          ${notices.map((notice) => html`<${Notice} ...${{ notice, choose, options }} />`)}
        </ul>`
      }
      ${
        isRefused &&
        options &&
        lists.length > 0 &&
        lists.length < files.length &&
        html`
        <${Actions}><${Button} onClick=${() => read({ files: lists, options: {} })}>Open the list by itself<//><//>`
      }
      ${!notices.length && html`<${Note}>Nothing needs checking.<//>`}
      ${!isRefused && !lists.length && html`<${Note}>To choose what to add, open the tree's price list now.<//>`}
      ${options && html`<${Options} ...${{ source, choose }} hasList=${lists.length > 0} />`}
      ${table.columns?.length > 0 && html`<${OwnTable} ...${{ table, options, choose }} />`}
      ${isRefused && html`<${Note}>The form still holds what it held.<//>`}
    </section>`;
}

function clashNotices({ clashed = [] }) {
  const names =
    clashed.slice(0, MOST_NAMED).join(", ") + (clashed.length > MOST_NAMED ? " and others" : "");
  const text = `What you typed for ${names} stays where you typed it, though that column is now read in another way. Check it.`;
  return clashed.length ? [{ text }] : [];
}

function Notice({ notice: { text, remedies = [], column }, choose }) {
  const offer = ({ option, value, when }) => {
    if (value == null && option === "fill")
      return html`
        <${Labelled} title="Blanks in column ${column} are">
          <${Committed} value="" onCommit=${(given) => choose(option, `column ${column}=${given}`)} />
        <//>`;
    const apply = () => (value == null ? openControl(option, column) : choose(option, value));
    return html`<${Button} onClick=${apply}>${remedyText(option, value, column)}${when && `, ${inPageWords(when, state.catalog)}`}<//>`;
  };
  return html`
    <li>
      ${capitalized(inPageWords(text, state.catalog))}
      ${remedies.length > 0 && html`<${Actions}>${remedies.map(offer)}<//>`}
    </li>`;
}

/** Goes to the control of an option, for a remedy whose value only the user knows. */
function openControl(option, column) {
  const control =
    document.querySelector(`[data-option="${option}"], [data-option="${option} ${column}"]`) ??
    document.querySelector(".own-table .unknown select") ??
    document.querySelector(".own-table select");
  control?.focus();
  control?.showPicker?.();
}

function remedyText(option, value, column) {
  const titles = { sheet: "Sheet", top: "Top gate", kind: "Use the list" };
  const title = OPTIONS[option]?.title ?? titles[option];
  if (value == null)
    return title ? `Set “${title}”` : `Choose what ${column ? `column ${column}` : "a column"} is`;
  const [, place, given] = /^(.*?)=(.*)$/s.exec(value) ?? [];
  const rows = /\D/.test(value) ? "rows" : "row";
  const texts = {
    column: given === "Ignore" ? `Leave out ${place}` : `Read ${place} as ${given}`,
    fill: `Take the blanks of ${place} as ${given}`,
    skip_columns: `Leave out column ${value}`,
    skip_rows: `Leave out ${rows} ${value}`,
    keep_rows: `Use ${rows} ${value}`,
  };
  const menu = option === "kind" ? USES : OPTIONS[option]?.menu;
  return texts[option] ?? `${title}: ${menu?.find(([one]) => one === value)?.[1] ?? value}`;
}

function Options({ source: { options, table, problem }, choose, hasList }) {
  const named = table.notices.flatMap((notice) =>
    listOf(notice.remedies).map((remedy) => remedy.option),
  );
  const menu = (name, title, choices, value) => html`
    <${Chooser} key=${name} title=${title} options=${choices} value=${options[name] ?? value}
      data-option=${name} onChoose=${(chosen) => choose(name, chosen)} />`;
  const names = (name, title, choices) =>
    choices?.length > 1 &&
    menu(
      name,
      title,
      choices.map((one) => [one, one]),
      table[name],
    );
  const other = ([name, { title, menu: choices, example }]) => {
    if (!named.includes(name) && !options[name]) return null;
    if (choices) return menu(name, title, choices);
    return html`
      <${Labelled} key=${name} title=${title}>
        <${Committed} value=${String(options[name] ?? "")} placeholder=${example} data-option=${name}
          onCommit=${(text) => choose(name, text.trim())} />
      <//>`;
  };
  const unfill = ([place, given]) => html`
    <${Labelled} key=${place} title="Blanks in ${place} are">
      <${Committed} value=${given} onCommit=${(text) => choose("fill", `${place}=${text.trim()}`)} />
    <//>`;
  return html`
    <${Fields}>
      ${names("sheet", "Sheet", table.sheets)}
      ${names("top", "Top gate", table.gates)}
      ${hasList && table.columns?.length > 0 && menu("kind", "Use the list", USES, problem?.kind ?? "allocation")}
      ${Object.entries(OPTIONS).map(other)}
      ${Object.entries(options.fill ?? {}).map(unfill)}
    <//>`;
}

function OwnTable({ table: { columns, rows = [], row_count: count }, options, choose }) {
  const [showsAll, setShowsAll] = useState(false);
  const body = rows.filter((row) => row.read_as !== "header");
  const shown = showsAll ? body : body.slice(0, FIRST_ROWS);
  const unlisted = count - rows.length;
  const line = ({ number, read_as: role, note, cells }) => html`
    <tr key=${number} class=${role}>
      <th scope="row">
        <label title=${note}>
          <input type="checkbox" aria-label="Use row ${number}" checked=${role === "part"}
            onChange=${() => choose(role === "part" ? "skip_rows" : "keep_rows", String(number))} />
          ${number}
        </label>
      </th>
      ${columns.map(({ column }) => html`<td>${cells[column]}</td>`)}
    </tr>`;
  return html`
    <div class="own-table" role="region" aria-label="Your table" tabindex="0">
      <table>
        <thead>
          <tr>
            <th scope="col">Use</th>
            ${columns.map((column) => html`<${ColumnHead} key=${column.column} ...${{ column, options, choose }} />`)}
          </tr>
        </thead>
        <tbody>${shown.map(line)}</tbody>
      </table>
    </div>
    ${
      shown.length < body.length &&
      html`
      <${Actions}><${Button} class="link" onClick=${() => setShowsAll(true)}>Show ${body.length - shown.length} more rows<//><//>`
    }
    ${shown.length === body.length && unlisted > 0 && html`<${Note}>${unlisted} more rows are not shown here.<//>`}`;
}

function ColumnHead({ column: reading, options, choose }) {
  const { column, header, certainty, note, example } = reading;
  const chosen = getIn(options, ["column", `column ${column}`]);
  const option = (entry) => {
    const [value, text] = Array.isArray(entry) ? entry : [entry, entry];
    return html`<option value=${value}>${text}</option>`;
  };
  const isListed = Object.values(READINGS).flat(2).includes(chosen);
  // A select shows one clipped line, so it lies unseen over words that can wrap.
  return html`
    <th scope="col" class=${certainty} title=${note}>
      <div class="read-as">
        ${MARKS[certainty] && html`<strong class="mark">${MARKS[certainty]}</strong>`}
        <span aria-hidden="true">${describe(reading)}</span>
        <select aria-label="Read column ${column} as" aria-description=${note} value=${chosen ?? ""}
          data-option="column ${column}" onChange=${({ target }) => choose("column", `column ${column}=${target.value}`)}>
          <option value="">${chosen ? "As its header says" : describe(reading)}</option>
          ${chosen && !isListed && option(chosen)}
          ${Object.entries(READINGS).map(([group, entries]) => html`<optgroup label=${group}>${entries.map(option)}</optgroup>`)}
        </select>
      </div>
      <div class="header"><small>${column}</small> ${header}</div>
      <div class="example">${example}</div>
    </th>`;
}

function describe(column) {
  const { read_as: role, name, unit } = column;
  const roles = { name: "Name", choice: "Alternative", resource: "Resource", left_out: "Left out" };
  const text = roles[role] ?? { labels: "Label" }[name] ?? labelOf(name);
  return role === "field" && unit ? `${text} (${unitOfColumn(column)})` : text;
}
