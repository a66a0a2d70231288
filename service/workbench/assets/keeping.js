// Keeps the user's work: undo and redo, and saving the job as a file.
import { byId, download } from "./dom.js";
import { draft, get, layOut, load } from "./draft.js";
import { requireReadable } from "./editor.js";

const MOST_KEPT_CHARACTERS = 20_000_000;

const steps = [];
let at = -1;
let lastField = null;
let pending = null;

/** Changes made in one go are one step, and so is all typing in one field. */
function remember(field) {
  pending = null;
  const text = JSON.stringify(draft.job);
  if (text === steps[at]) return;
  const isTyping = field && field === lastField && at === steps.length - 1;
  steps.splice(isTyping ? at : at + 1, Infinity, text);
  while (steps.length > 2 && steps.length * text.length > MOST_KEPT_CHARACTERS) steps.shift();
  [at, lastField] = [steps.length - 1, field];
  showButtons();
}

function showButtons() {
  byId("undo").disabled = at < 1;
  byId("redo").disabled = at >= steps.length - 1;
}

function move(by) {
  if (steps[at + by] === undefined) return;
  [at, lastField] = [at + by, null];
  const { scrollTop } = byId("sheet");
  load(JSON.parse(steps[at]), true, ["root", "zoom", "scroll"]);
  byId("sheet").scrollTop = scrollTop;
  showButtons();
}

const isTextBox = (node) => node?.matches("input, textarea");

for (const change of ["edit", "load"]) {
  draft.addEventListener(change, () => {
    const field = change === "edit" && isTextBox(document.activeElement) && document.activeElement;
    pending ??= Promise.resolve().then(() => remember(field));
  });
}

byId("undo").addEventListener("click", () => move(-1));
byId("redo").addEventListener("click", () => move(1));
document.addEventListener("keydown", (event) => {
  // In a text box, the browser's own undo is the one that people expect.
  if (!(event.ctrlKey || event.metaKey) || isTextBox(event.target)) return;
  const by = { z: event.shiftKey ? 1 : -1, y: 1 }[event.key.toLowerCase()];
  if (by && !document.querySelector("dialog[open]")) move(by);
});

byId("save").addEventListener("click", () => {
  if (!requireReadable()) return;
  const name = String(get(["metadata", "title"]) ?? "problem").slice(0, 80);
  download(new Blob([layOut(draft.job)], { type: "application/json" }), `${name}.json`);
});
