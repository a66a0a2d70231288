// Opens a parts list or a job: from the file button, by dropping it, or by pasting cells.
import { ApiError, requestJson } from "./api.js";
import { button, byId, element, label, list } from "./dom.js";
import { get, isObject, reshape } from "./draft.js";
import { chooser, fields, labelled } from "./fields.js";
import { replaceDraft, showNotice } from "./notice.js";

const GOAL_FIELDS = [
  "kind",
  "maximize",
  "minimize",
  "target",
  "failure_loss",
  "budgets",
  "mission_time",
];
const MOST_NOTES = 12;
const LONGEST_NOTE = 300;
const BYTE_ORDER_MARKS = { 0xfffe: "utf-16le", 0xfeff: "utf-16be" };

async function open(file, options = {}) {
  showNotice(`Reading ${file.name}…`);
  try {
    await (/\.json$/i.test(file.name) ? openJob(file) : openPartsList(file, options));
  } catch (error) {
    const details = error.faults?.length
      ? error.faults.map((fault) => fault.detail)
      : [error.message];
    const retry =
      error instanceof ApiError && error.status === 422 && readingOptions(file, options);
    showNotice(
      [element("strong", {}, `${file.name} could not be read.`), list(details), retry],
      "bad",
    );
  }
}

async function openJob(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = BYTE_ORDER_MARKS[(bytes[0] << 8) | bytes[1]] ?? "utf-8";
  const data = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  if (!isObject(data)) throw new Error("it must hold a problem or a job");
  replaceDraft("kind" in data ? { problem: data } : data, { message: `Opened ${file.name}.` });
}

async function openPartsList(file, options) {
  const body = new FormData();
  body.append("file", file);
  const query = new URLSearchParams(Object.entries(options).filter(([, value]) => value));
  const parts = await requestJson(`v1/imports?${query}`, { method: "POST", body });
  const problem = { ...goalFor(file, parts.subsystems), subsystems: parts.subsystems };
  const metadata = {
    title: file.name.replace(/\.\w+$/, ""),
    parts_list: file.name,
    notes: notesFor(parts.warnings),
  };
  const count = parts.subsystems.length;
  const message = [
    element(
      "strong",
      {},
      `Read ${count} ${count === 1 ? "subsystem" : "subsystems"} from ${file.name}.`,
    ),
    " Check the goal, then solve.",
    parts.warnings.length > 0 && list(parts.warnings),
    element(
      "details",
      {},
      element("summary", {}, "How each column was read"),
      list(parts.columns.map(describeColumn)),
      readingOptions(file, options),
    ),
  ];
  replaceDraft({ metadata, problem }, { message, edited: true });
  reshape("/problem/budgets");
}

/** For the report, whose reader has not seen them. They must fit in a job's metadata. */
function notesFor(warnings) {
  const notes = warnings
    .slice(0, MOST_NOTES)
    .map((text) => [...text].slice(0, LONGEST_NOTE).join(""));
  if (warnings.length > MOST_NOTES) notes.push(`There were ${warnings.length - MOST_NOTES} more.`);
  return notes.length ? notes : undefined;
}

/** A list that is opened again keeps its goal. Another's budgets would mean nothing here. */
function goalFor(file, subsystems) {
  if (get(["metadata", "parts_list"]) === file.name && get(["problem", "kind"]) === "allocation") {
    return Object.fromEntries(
      Object.entries(get(["problem"])).filter(([name]) => GOAL_FIELDS.includes(name)),
    );
  }
  if (subsystems.every((one) => "units" in one || "choice_units" in one))
    return { kind: "evaluation" };
  const units = subsystems.flatMap((subsystem) => subsystem.choices ?? [subsystem]);
  const repaired =
    units.every((unit) => "mttr" in unit) || units.some((unit) => "availability" in unit);
  return { kind: "allocation", maximize: repaired ? "availability" : "reliability" };
}

function describeColumn({ column, header, read_as: role, name, note }) {
  const roles = {
    name: "the subsystem's name",
    choice: "the choice's name",
    resource: `the resource ${name}`,
    left_out: "left out",
  };
  return `${column}, ${header}: ${roles[role] ?? label(name)}${note ? ` (${note})` : ""}`;
}

function readingOptions(file, given) {
  const options = { ...given };
  const text = (name, placeholder) => {
    const oninput = ({ target }) => (options[name] = target.value);
    return labelled(label(name), element("input", { value: options[name], placeholder, oninput }));
  };
  const marks = [[undefined, "As it seems"], "point", "comma"];
  return [
    fields(
      labelled(
        "Decimal mark",
        chooser(marks, options.decimal_mark, (mark) => (options.decimal_mark = mark)),
      ),
      /\.xlsx$/i.test(file.name) ? text("sheet") : text("encoding", "such as cp1251"),
      text("skip_columns", "headers or letters"),
    ),
    element(
      "div",
      { class: "actions" },
      button("Read again", () => open(file, options)),
    ),
  ];
}

byId("open-file").addEventListener("click", () => byId("file").click());
byId("file").addEventListener("change", ({ target }) => {
  if (target.files[0]) open(target.files[0]);
  // Or choosing the same file again, after correcting it, would do nothing.
  target.value = "";
});

for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop" && event.dataTransfer.files[0]) open(event.dataTransfer.files[0]);
  });
}

document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  const isTable = /\t.*\r?\n.*\t/.test(text);
  if (!isTable || event.target.closest?.("textarea, dialog")) return;
  event.preventDefault();
  open(new File([text], "Pasted cells"));
});
