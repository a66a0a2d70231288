// Shows a job that has not ended: how far it is, and its best design so far.
import { jobPath, requestJson } from "./api.js";
import { showDesign } from "./diagram/outcomes.js";
import { announce, button, byId, element, fill, label } from "./dom.js";
import { isInDraft } from "./draft.js";
import { titledTable } from "./table.js";

const MOST_ROWS = 500;

/** Returns the function that takes a text and the job as it now is. */
export function showProgress(first) {
  const status = element("p", { class: "answer" }, label(first.status));
  const bar = element("progress", { max: 1, "aria-label": "Progress" });
  const [note, preview] = [element("p", { class: "note" }), element("div")];
  const ask = (action) => () =>
    requestJson(`${jobPath(first.id)}/${action}`, { method: "POST" }).catch((error) => {
      note.textContent = `Could not ${action}: ${error.message}`;
    });
  const stop = button("Stop here, and take the best so far", ask("stop"), { hidden: true });
  const actions = element("div", { class: "actions" }, stop, button("Cancel", ask("cancel")));
  fill(byId("result"), status, bar, actions, note, preview);
  // On a narrow screen the result is below the form.
  byId("result").scrollIntoView({ block: "nearest" });
  announce(label(first.status));
  let shown = "null";
  return (text, { kind, problem, progress, best_so_far: best }) => {
    status.textContent = progress > 0 ? `${text}: ${Math.floor(100 * progress)}%` : text;
    if (progress > 0) bar.value = progress;
    stop.hidden = kind === "allocation" ? !best : kind === "evaluation" || !progress;
    // Drawing the same table again would lose the reader's place in it.
    if (JSON.stringify(best) === shown) return;
    shown = JSON.stringify(best);
    fill(preview, best && bestSoFar(best));
    if (best && isInDraft(problem)) showDesign(best.design);
  };
}

function bestSoFar({ headline, gap, design }) {
  const doubt = gap != null && ` The gap is ${+(100 * gap).toPrecision(3)}%.`;
  return [
    element("p", {}, headline),
    element(
      "p",
      { class: "proof caution" },
      element("strong", {}, "Not proved optimal"),
      " The search goes on, and its answer will be no worse.",
      doubt,
    ),
    design && titledTable([designTable(design)]),
  ];
}

function designTable(design) {
  const madeOf = ({ choice_units: counts = {} }) =>
    Object.entries(counts).map(([name, count]) => `${count} × ${name}`);
  const columns = design.some((group) => group.choice_units) ? 3 : 2;
  return {
    title: "Best design so far",
    headings: ["Subsystem", "Units", "Made of"].slice(0, columns),
    breadth: "narrow",
    styles: ["long", "number", "long"],
    rows: design
      .slice(0, MOST_ROWS)
      .map((group) => [group.name, group.units, madeOf(group).join(", ")].slice(0, columns)),
    note: design.length > MOST_ROWS && `The first ${MOST_ROWS} of ${design.length} subsystems.`,
  };
}
