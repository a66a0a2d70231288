// Starts the workbench, and listens to the keys, drops and pastes that belong to no one field.
import { render } from "preact";
import { keepAdvised } from "./advice.js";
import { requestJson } from "./api.js";
import { openFiles, openPasted } from "./files.js";
import { openJob, solve } from "./jobs.js";
import { isUnsaved } from "./state/derived.js";
import { redo, undo } from "./state/draft.js";
import { within } from "./state/tree.js";
import { act, keep, start, state, subscribe } from "./store.js";
import { html } from "./views/controls.js";
import { Page } from "./views/page.js";

const root = document.getElementById("page");

function draw(before) {
  render(html`<${Page} />`, root);
  if (state.opened !== before?.opened) document.getElementById("sheet").scrollTop = 0;
  if (state.focus && state.focus !== before?.focus) goTo(state.focus.pointer);
  // On a narrow screen the two panes are one above the other.
  const isNew = (part) => part(state) && part(state) !== (before && part(before));
  if (isNew((one) => one.result?.job?.id)) document.getElementById("result").scrollIntoView();
  if (isNew((one) => one.showsReading && (one.refusal ?? one.opened + 1)))
    document.getElementById("reading")?.scrollIntoView();
}

/** Gives the focus to the field at `pointer`; failing that the first inside it, or around it. */
function goTo(pointer) {
  const places = [...document.querySelectorAll("#problem [data-pointer]")];
  const at = (place) => place.dataset.pointer;
  const around = places.filter((place) => within(pointer, at(place)));
  const nearest = around.sort((one, other) => at(other).length - at(one).length)[0];
  const mayBeInside = pointer.split("/").length > 2 && (!nearest || at(nearest) !== pointer);
  const found = (mayBeInside && places.find((place) => within(at(place), pointer))) || nearest;
  const fold = found?.closest("details");
  if (fold) fold.open = true;
  (found?.matches("tr") ? found.querySelector("input") : found)?.focus();
}

function onKey(event) {
  if (!(event.ctrlKey || event.metaKey) || document.querySelector("dialog[open]")) return;
  const key = event.key.toLowerCase();
  // A box that is no field of the job keeps the browser's own undo.
  const isOwnBox = event.target.matches("textarea, input:not([data-pointer], [type])");
  if (key === "enter") solve();
  else if ((key === "z" || key === "y") && !isOwnBox)
    act(key === "y" || event.shiftKey ? redo : undo);
  else return;
  event.preventDefault();
}

function onDrag(event) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.toggle("dropping", event.type === "dragover");
  if (event.type === "drop" && event.dataTransfer.files[0])
    openFiles([...event.dataTransfer.files]);
}

function onPaste(event) {
  const text = event.clipboardData.getData("text/plain");
  const isTable = /\t.*\r?\n.*\t/.test(text);
  if (!isTable || event.target.closest?.("textarea, dialog")) return;
  event.preventDefault();
  openPasted(text);
}

const linkedJob = () => new URLSearchParams(location.hash.slice(1)).get("job");

async function main() {
  const catalog = await requestJson("workbench/catalog");
  const named = catalog.kinds.filter((kind) => kind.has_form).map((kind) => kind.name);
  const modules = await Promise.all(named.map((name) => import(`./forms/${name}.js`)));
  const forms = Object.fromEntries(named.map((name, at) => [name, modules[at]]));
  subscribe(draw);
  subscribe(keepAdvised);
  const shownJob = start({ ...catalog, forms });
  document.addEventListener("keydown", onKey);
  document.addEventListener("paste", onPaste);
  for (const type of ["dragover", "dragleave", "drop"]) document.addEventListener(type, onDrag);
  // A phone may close a hidden tab with no further event.
  document.addEventListener("visibilitychange", keep);
  addEventListener("pagehide", keep);
  addEventListener("beforeunload", (event) => isUnsaved(state) && event.preventDefault());
  addEventListener("hashchange", () => linkedJob() && openJob(linkedJob()));
  if (linkedJob()) openJob(linkedJob(), { keepsDraft: linkedJob() === shownJob });
}

main().catch((error) =>
  render(html`<p class="notice bad">The workbench could not start: ${error.message}</p>`, root),
);
