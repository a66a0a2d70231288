// Draws the draft, as its kind's form or as JSON.
import { byId, fill } from "./dom.js";
import { draft, get, isObject } from "./draft.js";
import { clearFaults, fieldFor, markFaults, showFaults } from "./faults.js";
import { field, input } from "./fields.js";

/**
 * The modules in forms/, by kind. Each exports `question` and `render(path)`, and may export
 * `adapt`, `doubts` and `simplifyFaults`, which forms/allocation.js explains.
 */
export const forms = new Map();

let prefersJson = false;

export async function loadForms(kinds) {
  const withForm = kinds.filter((kind) => kind.has_form).map((kind) => kind.name);
  const modules = await Promise.all(withForm.map((name) => import(`./forms/${name}.js`)));
  withForm.forEach((name, at) => forms.set(name, modules[at]));
}

/** Shows any JSON that does not parse as a fault, and says whether there was none. */
export function requireReadable() {
  const faults = [...draft.unreadable].map(([pointer, { detail }]) => ({ pointer, detail }));
  if (faults.length) showFaults(faults);
  return !faults.length;
}

function render(focusPointer) {
  const { key, pointer } = document.activeElement?.dataset ?? {};
  const form = forms.get(get(["problem", "kind"]));
  const asJson = prefersJson || !form;
  draft.memory.set("focus", focusPointer);
  const whole = { class: "code whole", "aria-label": "The job as JSON" };
  fill(
    byId("editor"),
    asJson ? input({ path: [], type: "json", rows: 20 }, whole) : form.render(["problem"]),
  );
  const title = { path: ["metadata", "title"], type: "text", fallback: "Heads the report" };
  fill(byId("title"), !asJson && isObject(draft.job) && field(title));
  byId("as-form").setAttribute("aria-pressed", !asJson);
  byId("as-json").setAttribute("aria-pressed", asJson);
  markFaults();
  const wanted = focusPointer ?? pointer;
  const keyed = [...document.querySelectorAll("[data-key]")].find((one) => one.dataset.key === key);
  const target =
    focusPointer === undefined && keyed ? keyed : wanted !== undefined && fieldFor(wanted);
  if (target) target.focus();
}

function editAs(json) {
  if (!requireReadable()) return;
  prefersJson = json;
  render();
}

draft.addEventListener("load", () => {
  clearFaults();
  render();
  byId("sheet").scrollTop = 0;
});
draft.addEventListener("reshape", (event) => render(event.detail ?? undefined));
byId("as-form").addEventListener("click", () => editAs(false));
byId("as-json").addEventListener("click", () => editAs(true));
