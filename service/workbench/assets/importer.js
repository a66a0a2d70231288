// Opens a parts list or a job: from the file button, by dropping it, or by pasting cells.
import { ApiError, requestJson } from "./api.js";
import { byId, element, list } from "./dom.js";
import { get, isObject, reshape } from "./draft.js";
import { replaceDraft, showNotice } from "./notice.js";
import { importQuery, readingForm } from "./reading.js";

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

// An answer that a later reading has overtaken is dropped.
let latestTurn = 0;

/** `focus` names the control that asked for this reading. */
async function open(file, options = {}, focus = undefined) {
  const turn = ++latestTurn;
  const form = (columns, used = options) =>
    readingForm(columns, used, (changed, control) => open(file, changed, control));
  if (!focus) showNotice(`Reading ${file.name}…`);
  try {
    if (/\.json$/i.test(file.name)) await openJob(file);
    else {
      const [parts, used] = await readPartsList(file, options);
      if (turn === latestTurn) showPartsList(file, parts, used.kind, form(parts.columns, used));
    }
  } catch (error) {
    if (turn !== latestTurn) return;
    const details = error.faults?.length
      ? error.faults.map((fault) => fault.detail)
      : [error.message];
    const retry = error instanceof ApiError && error.status === 422 && form(error.columns);
    showNotice(
      [element("strong", {}, `${file.name} could not be read.`), list(details), retry],
      "bad",
    );
  }
  if (focus) byId("notice").querySelector(`[aria-label="${focus}"]`)?.focus();
}

async function openJob(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = BYTE_ORDER_MARKS[(bytes[0] << 8) | bytes[1]] ?? "utf-8";
  const data = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  if (!isObject(data)) throw new Error("it must hold a problem or a job");
  replaceDraft("kind" in data ? { problem: data } : data, { message: `Opened ${file.name}.` });
}

/** The list, and the options that it was read with. */
async function readPartsList(file, options) {
  const read = async (used) => {
    const body = new FormData();
    body.append("file", file);
    return [await requestJson(`v1/imports?${importQuery(used)}`, { method: "POST", body }), used];
  };
  const first = await read(options);
  const [{ subsystems }] = first;
  const isFixed = subsystems.every((one) => "units" in one || "choice_units" in one);
  if (options.kind || (hasResources(subsystems) && !isFixed)) return first;
  // With nothing to spend or nothing to choose, the first question is how good it is now.
  return read({ ...options, kind: "evaluation" }).catch(() => first);
}

const unitsOf = (subsystems) => subsystems.flatMap((subsystem) => subsystem.choices ?? [subsystem]);

const hasResources = (subsystems) => unitsOf(subsystems).some((unit) => unit.resources);

function showPartsList(file, parts, kind, form) {
  const goal = kind === "evaluation" ? { kind } : goalFor(file, parts.subsystems);
  const problem = { ...goal, subsystems: parts.subsystems };
  if (Object.keys(parts.resource_units).length) problem.resource_units = parts.resource_units;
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
    kind === "evaluation" ? " Solve to see how good it is." : " Check the goal, then solve.",
    parts.warnings.length > 0 && list(parts.warnings),
    element("details", { open: true }, element("summary", {}, "How it was read"), form),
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
  const units = unitsOf(subsystems);
  const repaired =
    units.every((unit) => "mttr" in unit) || units.some((unit) => "availability" in unit);
  const index = repaired ? "availability" : "reliability";
  return hasResources(subsystems)
    ? { kind: "allocation", maximize: index }
    : { kind: "allocation", minimize: "units", target: { [index]: null } };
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
