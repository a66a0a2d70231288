// The structure as a diagram that is edited in place: select blocks, then say how they join.
import { button, element, fill } from "../dom.js";
import { draft, get, keysAt, listAt, pointerTo, reshape, set } from "../draft.js";
import { chooser, field, fields, foldable, hint, labelled } from "../fields.js";
import { drawBlock } from "./blocks.js";
import { inSeries, withNames } from "./nesting.js";
import { moveInDiagram, selection } from "./selection.js";
import { tools } from "./tools.js";

const HINT =
  "Select blocks, then say how they are joined. A part that is added twice is shared. " +
  "In a network, select two junctions and add the part that links them. " +
  "Arrow keys move, Space selects, and Escape clears.";
const MOST_NAMED = 8;
const ZOOMS = [1, 0.75, 0.5, 0.25];

const namesIn = (system) => listAt([...system, "subsystems"]).map((one) => one?.name);

/** The system on show, the names that its parts had, and how to draw it again. */
let shown = null;

export function structureSection(system) {
  const path = [...system, "structure"];
  const start = () => {
    set(path, inSeries(namesIn(system)));
    reshape(pointerTo(path));
  };
  const json = (name, fallback) =>
    field({ path: [...system, name], type: "json", rows: 4, size: "full", fallback, then() {} });
  const degrades = get([...system, "performance"]) != null;
  const isDrawn = get(path) != null;
  shown = null;
  return foldable(
    "Structure",
    degrades || isDrawn,
    isDrawn && diagram(system),
    !isDrawn &&
      !degrades && [
        hint("The parts are in series: every one of them must work."),
        button("Draw another structure", start),
      ],
    foldable(
      "As JSON, to name blocks or for a system that degrades",
      degrades,
      fields(
        json("structure", '{"series": ["Supply", {"parallel": ["Pump", "Bypass"]}]}'),
        json("blocks", '{"Train": {"series": ["Pump", "Valve"]}}'),
        json(
          "performance",
          '{"demand": [{"level": 100, "weight": 3}, {"level": 60, "weight": 1}]}',
        ),
      ),
    ),
  );
}

function diagram(system) {
  const blocks = keysAt([...system, "blocks"]);
  const named = blocks.find(
    (name) => name === (draft.memory.get("block") ?? get([...system, "structure"])),
  );
  const root = named === undefined ? [...system, "structure"] : [...system, "blocks", named];
  const [bar, unused] = [element("div"), hint("")];
  const offerTools = () => fill(bar, tools(root, [...namesIn(system), ...blocks]));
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
  shown = { system, draw, names: namesIn(system) };
  const view = fields(blocks.length > 0 && blockChooser(blocks, named), zoomChooser(canvas));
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

function blockChooser(blocks, named) {
  const show = (name) => {
    draft.memory.set("block", name ?? false);
    selection().clear();
    reshape();
  };
  const options = [[undefined, "The whole system"], ...blocks.map((name) => [name, name])];
  return labelled("Show", chooser(options, named, show, { "data-key": "block" }));
}

/** The paths of the structure and of each named block. */
const rootsOf = (system) => [
  [...system, "structure"],
  ...keysAt([...system, "blocks"]).map((name) => [...system, "blocks", name]),
];

function unusedText(system) {
  const unused = new Set(namesIn(system));
  for (const root of rootsOf(system)) withNames(get(root), (name) => unused.delete(name));
  const more = unused.size > MOST_NAMED ? ` and ${unused.size - MOST_NAMED} more` : "";
  const names = [...unused].slice(0, MOST_NAMED).join(", ");
  return unused.size ? `Not in the diagram yet: ${names}${more}.` : "";
}

// A part that is renamed in the table keeps its places in the diagram.
document.addEventListener("change", ({ target }) => {
  const at = /subsystems\/(\d+)\/name$/.exec(target.dataset.pointer ?? "")?.[1];
  if (!shown || !at) return;
  const [earlier, name] = [shown.names[at], namesIn(shown.system)[at]];
  if (!name || shown.names.includes(name)) return;
  for (const root of rootsOf(shown.system)) {
    const renamed = withNames(get(root), (part) => (part === earlier ? name : part));
    if (JSON.stringify(renamed) !== JSON.stringify(get(root))) set(root, renamed);
  }
  shown.names[at] = name;
  shown.draw();
});
