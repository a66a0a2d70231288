// Opens a parts list or a job: from the file button, by dropping it, or by pasting cells.
import { ApiError, requestJson } from "./api.js";
import { button, byId, element, list } from "./dom.js";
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
  "life_cycle",
];
const MOST_NOTES = 12;
const LONGEST_NOTE = 300;
const BYTE_ORDER_MARKS = { 0xfffe: "utf-16le", 0xfeff: "utf-16be" };

// An answer that a later reading has overtaken is dropped.
let latestTurn = 0;

// A parts list that is opened after a fault tree is taken to be for that tree.
let treeFiles = [];

const isTree = (file) => /\.xml$/i.test(file.name);

function openChosen(chosen) {
  const files = [...chosen];
  const joinsTree = get(["metadata", "parts_list"])?.startsWith?.(namesOf(treeFiles));
  if (files.some(isTree)) treeFiles = files.filter(isTree);
  else if (treeFiles.length && joinsTree && !/\.json$/i.test(files[0].name))
    files.unshift(...treeFiles);
  open([...files.filter(isTree), ...files.filter((file) => !isTree(file))]);
}

const namesOf = (files) => files.map((file) => file.name).join(", ");

/** `focus` names the control that asked for this reading. */
async function open(files, options = {}, focus = undefined) {
  const turn = ++latestTurn;
  const name = namesOf(files);
  const again = (changed, control) => open(files, changed, control);
  const contents = { tree: files.some(isTree), list: !files.every(isTree) };
  const form = (columns, used = options) => readingForm(columns, used, again, contents);
  if (!focus) showNotice(`Reading ${name}…`);
  try {
    if (files.length === 1 && /\.json$/i.test(name)) await openJob(files[0]);
    else {
      const [parts, used] = await readPartsList(files, options);
      if (turn === latestTurn) showPartsList(name, parts, used.kind, form(parts.columns, used));
    }
  } catch (error) {
    if (turn !== latestTurn) return;
    const details = error.faults?.length
      ? error.faults.map((fault) => fault.detail)
      : [error.message];
    const retry = error instanceof ApiError && error.status === 422 && form(error.columns);
    const withoutTree =
      contents.tree &&
      contents.list &&
      button("Open the list by itself", () => open(files.filter((file) => !isTree(file))));
    const heading = element("strong", {}, `${name} could not be read.`);
    showNotice([heading, list(details), retry, withoutTree], "bad");
  }
  if (focus) byId("notice").querySelector(`[aria-label="${focus}"]`)?.focus();
}

async function openJob(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = BYTE_ORDER_MARKS[(bytes[0] << 8) | bytes[1]] ?? "utf-8";
  const data = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  if (!isObject(data)) throw new Error("it must hold a problem or a job");
  if (!("kind" in data || "problem" in data)) {
    const what = "solve_seconds" in data ? "a result without its problem" : "no problem";
    throw new Error(`it holds ${what}; open the problem's file, or look in Earlier jobs`);
  }
  // A job as the API gives it has fields that a new one must not.
  const { problem, metadata, time_limit_seconds: limit } = data;
  const ended = "status" in data && problem && { problem, metadata, time_limit_seconds: limit };
  const job = ended || ("kind" in data ? { problem: data } : data);
  replaceDraft(job, { message: `Opened ${file.name}.`, edited: true });
}

/** The list, and the options that it was read with. */
async function readPartsList(files, options) {
  const read = async (used) => {
    const body = new FormData();
    for (const file of files) body.append("file", file);
    return [await requestJson(`v1/imports?${importQuery(used)}`, { method: "POST", body }), used];
  };
  if (!options.kind && get(["problem", "kind"]) === "safety_function") {
    const devices = await read({ ...options, kind: "safety_function" }).catch(() => null);
    if (devices) return devices;
  }
  const first = await read(options);
  const [{ subsystems }] = first;
  const isFixed = subsystems.every((one) => "units" in one || "choice_units" in one);
  if (options.kind || (hasResources(subsystems) && !isFixed)) return first;
  // With nothing to spend or nothing to choose, the first question is how good it is now.
  return read({ ...options, kind: "evaluation" }).catch(() => first);
}

const unitsOf = (subsystems) => subsystems.flatMap((subsystem) => subsystem.choices ?? [subsystem]);

const hasResources = (subsystems) => unitsOf(subsystems).some((unit) => unit.resources);

function showPartsList(name, parts, kind, form) {
  const plain = { evaluation: { kind }, safety_function: { kind, target: { pfd: 0.01 } } };
  const goal = plain[kind] ?? goalFor(name, parts.subsystems);
  const { subsystems, structure, blocks, mission_time: time } = parts;
  const problem = {
    ...goal,
    subsystems,
    ...(structure ? { structure, blocks } : keptLogic(parts)),
  };
  if (time) problem.mission_time = time;
  if (Object.keys(parts.resource_units).length) problem.resource_units = parts.resource_units;
  const metadata = {
    title: name.replace(/\.\w+(, .*)?$/, ""),
    parts_list: name,
    notes: notesFor(parts.warnings),
  };
  const count = parts.subsystems.length;
  const message = [
    element(
      "strong",
      {},
      `Read ${count} ${count === 1 ? "subsystem" : "subsystems"} from ${name}.`,
    ),
    kind === "evaluation" ? " Solve to see how good it is." : " Check the goal, then solve.",
    parts.warnings.length > 0 && list(parts.warnings),
    element("details", { open: true }, element("summary", {}, "How it was read"), form),
  ];
  replaceDraft({ metadata, problem }, { message, edited: true });
  reshape("/problem/budgets");
}

/** The structure on the page stays, if the list still has most of its subsystems. */
function keptLogic({ subsystems }) {
  const problem = get(["problem", "problem"]) ?? get(["problem"]) ?? {};
  const names = new Set(subsystems.map((one) => one.name));
  const earlier = Array.isArray(problem.subsystems) ? problem.subsystems : [];
  if (2 * earlier.filter((one) => names.has(one?.name)).length <= earlier.length) return {};
  const { structure, blocks, performance } = problem;
  return { structure, blocks, performance };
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
function goalFor(name, subsystems) {
  if (get(["metadata", "parts_list"]) === name && get(["problem", "kind"]) === "allocation") {
    return Object.fromEntries(
      Object.entries(get(["problem"])).filter(([field]) => GOAL_FIELDS.includes(field)),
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
  if (target.files[0]) openChosen(target.files);
  // Or choosing the same file again, after correcting it, would do nothing.
  target.value = "";
});

for (const type of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dropping", type === "dragover");
    if (type === "drop" && event.dataTransfer.files[0]) openChosen(event.dataTransfer.files);
  });
}

document.addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  const isTable = /\t.*\r?\n.*\t/.test(text);
  if (!isTable || event.target.closest?.("textarea, dialog")) return;
  event.preventDefault();
  openChosen([new File([text], "Pasted cells")]);
});
