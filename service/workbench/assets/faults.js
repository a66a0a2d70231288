// Shows what the service found wrong: in a list, and beside each field.
import { button, byId, element, fill, list } from "./dom.js";
import { draft, reshape, within } from "./draft.js";
import { helpFor } from "./help.js";
import { exampleFor } from "./part_columns.js";

const MOST_LISTED = 100;

let faults = [];

export const faultPointers = () => faults.map((fault) => fault.pointer);

/** Each fault has a `pointer` into the job and a `detail`. The first gets the focus. */
export function showFaults(found) {
  faults = found.map(inFormsWords);
  reshape(faults[0]?.pointer);
}

/** In a form nobody typed quotes: the text was not understood. */
function inFormsWords({ pointer, detail }) {
  if (byId("editor").querySelector(".whole")) return { pointer, detail };
  const path = pointer.split("/").filter((step) => !/^\d*$/.test(step));
  const example = exampleFor(path.at(-1));
  if (example && /must be (a list|an object)/.test(detail))
    return {
      pointer,
      detail: detail.replace(/must be (a list|an object).*/, `must be typed as in ${example}`),
    };
  const wanted = helpFor(path)?.is_time
    ? "a time, such as 43,800 or 5 years"
    : "a $1number, such as 1234, with nothing between its thousands";
  return { pointer, detail: detail.replace(/a (whole )?number without quotes/, wanted) };
}

/** For trouble that belongs to no field. */
export function showTrouble(detail) {
  fill(byId("faults"), element("strong", {}, "Not solved: "), detail);
}

export function clearFaults() {
  faults = [];
  markFaults();
}

// A fault goes once its field is edited. Adding or removing a row moves all that follow it.
draft.addEventListener("edit", ({ detail: edited }) => {
  const left = faults.filter((fault) => !within(fault.pointer, edited));
  if (left.length === faults.length) return;
  faults = left;
  markFaults();
});

/** The field at `pointer`; failing that the first inside it, or the nearest around it. */
export function fieldFor(pointer) {
  const places = [...byId("problem").querySelectorAll("[data-pointer]")];
  const around = places.filter((place) => within(pointer, place.dataset.pointer));
  const nearest = around.sort((a, b) => b.dataset.pointer.length - a.dataset.pointer.length)[0];
  const inside = pointer.split("/").length > 2 && nearest?.dataset.pointer !== pointer;
  const found =
    (inside && places.find((place) => within(place.dataset.pointer, pointer))) || nearest;
  return found?.matches("tr") ? found.querySelector("input") : found;
}

export function markFaults() {
  for (const note of document.querySelectorAll(".fault")) note.remove();
  for (const control of document.querySelectorAll("[aria-invalid]")) {
    control.removeAttribute("aria-invalid");
    control.removeAttribute("aria-describedby");
  }
  const listed = faults.slice(0, MOST_LISTED);
  listed.forEach(markField);
  const heading = `${faults.length} ${faults.length === 1 ? "thing" : "things"} to correct`;
  fill(
    byId("faults"),
    faults.length > 0 && [element("strong", {}, heading), list(listed.map(link))],
  );
}

function markField({ pointer, detail }, at) {
  const control = fieldFor(pointer);
  // A fault on another page of a table, or anywhere in the JSON, is only listed.
  if (!control || control.matches(".grid, .whole")) return;
  const attributes = { class: "fault", id: `fault-${at}` };
  const row = control.closest("tr");
  if (row) {
    const cell = element("td", { colspan: row.cells.length }, element("div", {}, detail));
    row.after(element("tr", attributes, cell));
  } else {
    control.parentElement.append(element("span", attributes, detail));
  }
  control.setAttribute("aria-invalid", "true");
  control.setAttribute("aria-describedby", attributes.id);
  for (const fold of document.querySelectorAll("details:has([aria-invalid])")) fold.open = true;
}

function link({ pointer, detail }) {
  const control = fieldFor(pointer);
  const place = control?.matches(".grid, .whole") ? pointer : control?.getAttribute("aria-label");
  return button(place ? `${place}: ${detail}` : detail, () => reshape(pointer), { class: "link" });
}
