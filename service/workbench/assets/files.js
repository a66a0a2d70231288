// Opens a job's file, a parts list or a fault tree.
import { readValues } from "./advice.js";
import { isCalledOff, requestJson } from "./api.js";
import { show, workOn } from "./state/draft.js";
import { PASTED, importQuery, imported, reimported, unitOfColumn } from "./state/importing.js";
import { inputsOf, open } from "./state/questions.js";
import { kindOf, systemOf } from "./state/system.js";
import { TEXT, getIn, isObject, plain, same, unique } from "./state/tree.js";
import { act, state } from "./store.js";

const BYTE_ORDER_MARKS = { 0xfffe: "utf-16le", 0xfeff: "utf-16be" };

export const isTree = (file) => /\.xml$/i.test(file.name);

let latest = new AbortController();

/** Resolves after `work`, unless a later file overtakes it. A failure becomes the `refusal`. */
async function opening(attempt, work) {
  latest.abort();
  const { signal } = (latest = new AbortController());
  act(show, { isReading: true });
  try {
    await work(signal);
  } catch (error) {
    const table = error.answer?.notices ? error.answer : { notices: [{ text: error.message }] };
    if (!isCalledOff(error)) act(show, { refusal: { ...attempt, table }, showsReading: true });
  }
  if (!signal.aborted) act(show, { isReading: false });
}

export const openPasted = (text) => openFiles([new File([text], PASTED)]);

export async function openFiles(chosen) {
  if (chosen.length === 1 && /\.json$/i.test(chosen[0].name))
    return opening({ files: chosen }, () => openJob(chosen[0]));
  return opening({ files: chosen }, async () => {
    const files = await Promise.all(chosen.map(asText));
    const { source, job } = state.draft;
    const trees = source?.files.filter(isTree) ?? [];
    // A parts list that is opened after a fault tree is taken to be for that tree.
    if (trees.length && !files.some(isTree)) {
      const { top, mission_time: time } = source.options;
      const options = { ...(top && { top }), ...(time && { mission_time: time }) };
      read({ files: [...trees, ...files], options, isAgain: true });
    } else {
      const sorted = [...files.filter(isTree), ...files.filter((file) => !isTree(file))];
      read({ files: sorted, options: {}, prefers: kindOf(job) === "safety_function" });
    }
  });
}

/** Resolves to a file as text, which the state can hold and the tab can store. */
function asText(file) {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () =>
      resolve({ name: file.name, base64: reader.result.replace(/^.*,|^data:$/, "") });
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}

const asBlob = ({ base64 }) =>
  new Blob([Uint8Array.from(atob(base64), (byte) => byte.charCodeAt(0))]);

async function openJob(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = BYTE_ORDER_MARKS[(bytes[0] << 8) | bytes[1]] ?? "utf-8";
  const data = JSON.parse(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  if (!isObject(data)) throw new Error("It must hold a problem or a job.");
  if (!("kind" in data || "problem" in data)) {
    const what = "solve_seconds" in data ? "a result without its problem" : "no problem";
    throw new Error(`It holds ${what}. Open the problem's file, or look in Earlier jobs.`);
  }
  const hasRun = "status" in data && "problem" in data;
  const job = hasRun ? inputsOf(data) : "kind" in data ? { problem: data } : data;
  act(open, { ...workOn(job, "user"), file: file.name });
}

/**
 * Reads `files` with `options`. If this `isAgain`, they are the draft's own, and its edits stay.
 * With `prefers`, the question on show is a safety function, so the list is first tried as one.
 */
export function read({ files, options, isAgain, prefers }) {
  const given = isAgain ? withMissionTime(options, files) : options;
  return opening({ files, options, isAgain }, async (signal) => {
    const readAs = async (kind) => {
      const body = new FormData();
      for (const file of files) body.append("file", asBlob(file), file.name);
      const query = importQuery({ ...given, kind });
      return {
        kind,
        answer: await requestJson(`v1/imports?${query}`, { method: "POST", body, signal }),
      };
    };
    const isSafety = prefers || (isAgain && state.draft.source.problem.kind === "safety_function");
    let reading = !given.kind && isSafety && (await readAs("safety_function").catch(() => null));
    reading ||= await readAs(given.kind ?? "allocation");
    const advised = reading.answer.goal.kind;
    if (!given.kind && !isSafety && advised !== reading.kind) reading = await readAs(advised);
    const units = await unitsOf(reading, signal);
    act(isAgain ? reimported : imported, { files, options: given, ...reading, units });
  });
}

/** A tree's expressions may use the mission time, so one that was typed in the form is passed on. */
function withMissionTime(options, files) {
  const { job, source } = state.draft;
  const time = plain(systemOf(job).mission_time);
  const isTyped = typeof time === "number" && time > 0 && !same(time, source.problem.mission_time);
  return isTyped && files.some(isTree) ? { ...options, mission_time: time } : options;
}

/**
 * Resolves to how the values of each column of times or rates were given: the `name` and `size` of
 * the unit in its header, and the `cells` that have a unit of their own.
 */
async function unitsOf({ kind, answer }, signal) {
  const ofColumn = async (column) => {
    const holds = getIn(state.catalog.help, [kind, `subsystems.${column.name}`, "holds"]);
    if (!["time", "interval", "rate", "amount_per_hour"].includes(holds)) return [];
    const texts = unique(answer.rows.map((row) => row.cells[column.column] ?? "")).filter((text) =>
      /\d.*\p{L}/u.test(text),
    );
    const form = holds === "interval" ? "list" : "one";
    const header = { text: `1 ${unitOfColumn(column).replace(/^1 ?\//, "per ")}`, holds };
    const [{ unit: name, value: size }, ...readings] = await readValues(
      [header, ...texts.map((text) => ({ text, holds, form }))],
      { signal },
    );
    const cells = readings
      .map((reading, at) => ({ [TEXT]: texts[at], ...reading }))
      .filter((cell) => cell.unit);
    return [
      { path: column.name.split("."), name, size, cells, isMoney: holds === "amount_per_hour" },
    ];
  };
  return (await Promise.all(answer.columns.map(ofColumn))).flat();
}
