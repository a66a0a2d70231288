// The structure as a diagram that is edited in place: select blocks, then say how they join.
import { button, element, fill } from "../dom.js";
import { draft, get, pointerTo, set } from "../draft.js";
import { chooser, fields, foldable, hint, labelled } from "../fields.js";
import { drawBlock } from "./blocks.js";
import { blockFields } from "./named_blocks.js";
import { formChooser, performanceFields } from "./performance.js";
import {
  allNames,
  blockNames,
  everyPart,
  namesInUse,
  partNames,
  renameEverywhere,
  rootOnShow,
  rootsOf,
  showRoot,
} from "./roots.js";
import { moveInDiagram } from "./selection.js";
import { tools } from "./tools.js";

const HINT =
  "Select blocks, then say how they are joined. A part that is added twice is shared. " +
  "In a network, select two junctions and add the part that links them. " +
  "Arrow keys move, Space selects, and Escape clears.";
const MOST_NAMED = 8;
const ZOOMS = [1, 0.75, 0.5, 0.25];

/** The system on show, the names that its parts had, and how to draw it again. */
let shown = null;

export function structureSection(system) {
  const path = [...system, "structure"];
  const start = () => {
    set(path, everyPart(system));
    showRoot(path, pointerTo(path));
  };
  const degrades = get([...system, "performance"]) != null;
  const roots = rootsOf(system);
  const root = rootOnShow(system, roots);
  shown = null;
  return foldable(
    "Structure",
    degrades || Boolean(root),
    fields(formChooser(system)),
    performanceFields(system, root?.path),
    get(path) == null &&
      !degrades && [
        hint("The parts are in series: every one of them must work."),
        button("Draw another structure", start),
      ],
    root && diagram(system, roots, root),
  );
}

function diagram(system, roots, { path: root, block }) {
  const [bar, unused] = [element("div"), hint("")];
  const offerTools = () => fill(bar, tools(system, root, block));
  const canvas = element("div", {
    class: "diagram",
    role: "group",
    "aria-label": "Block diagram",
    "data-pointer": pointerTo(root),
    tabindex: 0,
    onkeydown: moveInDiagram,
    onselect: offerTools,
    onscroll: () => draft.memory.set("scroll", [canvas.scrollLeft, canvas.scrollTop]),
  });
  const draw = () => {
    fill(canvas, drawBlock(root));
    offerTools();
    unused.textContent = unusedText(system);
  };
  draw();
  const scroll = draft.memory.get("scroll");
  if (scroll) queueMicrotask(() => canvas.scrollTo(...scroll));
  shown = { system, draw, names: partNames(system) };
  const view = fields(
    roots.length > 1 && rootChooser(roots, root),
    block !== undefined && blockFields(system, block),
    zoomChooser(canvas),
  );
  return [hint(HINT), view, canvas, bar, unused];
}

function zoomChooser(canvas) {
  const zoom = (factor) => {
    draft.memory.set("zoom", factor);
    canvas.style.setProperty("--zoom", factor);
  };
  zoom(draft.memory.get("zoom") ?? 1);
  const options = ZOOMS.map((factor) => [factor, `${100 * factor}%`]);
  return labelled("Zoom", chooser(options, draft.memory.get("zoom"), zoom));
}

function rootChooser(roots, root) {
  const options = roots.map(({ path, title }) => [path, title]);
  return labelled("Show", chooser(options, root, showRoot, { "data-key": "root" }));
}

function unusedText(system) {
  const used = namesInUse(system);
  const unused = new Set(allNames(system).filter((one) => !used.has(one)));
  const more = unused.size > MOST_NAMED ? ` and ${unused.size - MOST_NAMED} more` : "";
  const names = [...unused].slice(0, MOST_NAMED).join(", ");
  return unused.size ? `Not in the diagram yet: ${names}${more}.` : "";
}

// A part that is renamed in the table keeps its places in the diagram.
document.addEventListener("change", ({ target }) => {
  const at = /subsystems\/(\d+)\/name$/.exec(target.dataset.pointer ?? "")?.[1];
  if (!shown || !at) return;
  const [earlier, name] = [shown.names[at], partNames(shown.system)[at]];
  if (!name || [...shown.names, ...blockNames(shown.system)].includes(name)) return;
  renameEverywhere(shown.system, earlier, name);
  shown.names[at] = name;
  shown.draw();
});
