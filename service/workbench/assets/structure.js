// The structure as a block diagram that is edited in place: select blocks, then say how they join.
import { announce, button, element, fill } from "./dom.js";
import { draft, get, isObject, listAt, pointerTo, reshape, set } from "./draft.js";
import { chooser, field, fields, foldable, hint, input } from "./fields.js";

const JOINS = {
  series: ["In series", (parts) => ({ series: parts })],
  parallel: ["In parallel", (parts) => ({ parallel: parts })],
  of: ["In a vote", (parts) => ({ at_least: Math.min(2, parts.length), of: parts })],
};
// Stands where a block was taken out, until the diagram is tidied.
const GONE = Symbol("gone");

const joinOf = (node) => isObject(node) && Object.keys(JOINS).find((key) => Array.isArray(node[key]));
const namesIn = (system) => listAt([...system, "subsystems"]).map((one) => one?.name);

export function structureSection(system) {
  const path = [...system, "structure"];
  const json = (name, fallback) =>
    field({ path: [...system, name], type: "json", rows: 4, size: "full", fallback });
  const start = () => {
    set(path, { series: namesIn(system) });
    reshape(pointerTo(path));
  };
  const degrades = get([...system, "performance"]) != null;
  const isDrawn = joinOf(get(path));
  const asText = degrades || (get(path) != null && !isDrawn);
  return foldable(
    "Structure",
    degrades || get(path) != null,
    isDrawn && diagram(system, path),
    !isDrawn &&
      !asText && [
        hint("The parts are in series: every one of them must work."),
        button("Draw another structure", start),
      ],
    foldable(
      "As JSON, for a network, named blocks or a system that degrades",
      asText,
      fields(
        json("structure", '{"series": ["Supply", {"parallel": ["Pump", "Bypass"]}]}'),
        json("blocks", '{"Train": {"series": ["Pump", "Valve"]}}'),
        json("performance", '{"demand": [{"level": 100, "weight": 3}, {"level": 60, "weight": 1}]}'),
      ),
    ),
  );
}

function diagram(system, root) {
  const selected = new Map();
  const canvas = element("div", { class: "diagram", "data-pointer": pointerTo(root), tabindex: -1 });
  const action = (text, work) => button(text, () => change(root, [...selected.values()], work));
  const tools = element(
    "fieldset",
    { class: "actions", disabled: true, "aria-label": "For the selected blocks" },
    Object.values(JOINS).map(([text, make]) => action(text, join(make))),
    action("Ungroup", ungroup),
    action("Take out", (places) => places.forEach(([list, at]) => (list[at] = GONE))),
  );
  const addPart = (name) => {
    const [first] = selected.values();
    const end = [...root, joinOf(get(root)), listAt([...root, joinOf(get(root))]).length - 1];
    change(root, [first ?? end], ([[list, at]]) => (list[at] = { series: [list[at], name] }));
  };
  const toggle = (path, text, attributes) => {
    const flip = ({ currentTarget }) => {
      if (!selected.delete(pointerTo(path))) selected.set(pointerTo(path), path);
      currentTarget.setAttribute("aria-pressed", selected.has(pointerTo(path)));
      tools.disabled = !selected.size;
    };
    return button(text, flip, { "aria-pressed": "false", "data-pointer": pointerTo(path), ...attributes });
  };
  const draw = () => {
    selected.clear();
    tools.disabled = true;
    if (get(root) != null) fill(canvas, block(root, toggle, true));
  };
  draw();
  drawn = { system, root, draw, names: namesIn(system) };
  const offered = [[null, "Add a part…"], ...drawn.names.map((name) => [name, String(name)])];
  return [
    hint("Select blocks, then say how they are joined. A part that is added twice is shared."),
    tools,
    canvas,
    element("div", { class: "actions" }, chooser(offered, null, addPart, { "aria-label": "Add a part" })),
  ];
}

function block(path, toggle, isRoot = false) {
  const node = get(path);
  const key = joinOf(node);
  if (!key) {
    const name = typeof node === "string" ? node : `A ${Object.keys(node ?? {})[0]}`;
    const outcome = draft.memory.get("design")?.get(node);
    return toggle(path, [name, outcome && element("small", {}, outcome)], { class: "block", "aria-label": name });
  }
  const title = { series: "Series", parallel: "Parallel", of: "Vote" }[key];
  return element(
    "div",
    { class: "group", role: "group", "aria-label": title },
    element(
      "div",
      { class: "group-top" },
      isRoot ? title : toggle(path, title, { class: "link" }),
      key === "of" && [input({ path: [...path, "at_least"], keep: true }, { "aria-label": "How many must work" }), "must work"],
    ),
    element(
      "div",
      { class: key === "series" ? "along" : "abreast" },
      node[key].map((_, at) => element("div", {}, block([...path, key, at], toggle))),
    ),
  );
}

/** `work` gets each selected block as its list and its place there, in a copy of the structure. */
function change(root, paths, work) {
  const copy = structuredClone(get(root));
  const isInside = (path, outer) => outer !== path && outer.every((step, at) => step === path[at]);
  const places = paths
    .filter((path) => !paths.some((outer) => isInside(path, outer)))
    .map((path) => [path.slice(root.length, -1).reduce((node, step) => node[step], copy), path.at(-1)]);
  work(places);
  const result = tidied(copy);
  set(root, result === GONE ? undefined : joinOf(result) ? result : { series: [result] });
  reshape(pointerTo(root));
  announce("The structure has changed.");
}

/** The new group stands where the block that was selected first stood. */
const join = (make) => (places) => {
  const group = make(places.map(([list, at]) => list[at]));
  places.forEach(([list, at], order) => (list[at] = order ? GONE : group));
};

function ungroup(places) {
  for (const [list, at] of places) if (joinOf(list[at])) list[at] = list[at][joinOf(list[at])];
}

/** With no gaps, no group of one, and no series directly inside a series. */
function tidied(node) {
  const key = joinOf(node);
  if (!key) return node;
  const parts = node[key]
    .flat()
    .map(tidied)
    .filter((part) => part !== GONE)
    .flatMap((part) => (key !== "of" && joinOf(part) === key ? part[key] : [part]));
  return parts.length > 1 ? { ...node, [key]: parts } : (parts[0] ?? GONE);
}

let drawn = null;

/** Shows on each block what a result chose for it, and how likely it is to fail. */
export function showDesign(design) {
  const outcomes = (Array.isArray(design) ? design : []).map((group) => {
    const down = group.unavailability ?? group.unreliability;
    return [group.name, `× ${group.units}${down ? `, fails ${down.toPrecision(2)}` : ""}`];
  });
  draft.memory.set("design", new Map(outcomes));
  drawn?.draw();
}

draft.addEventListener("edit", () => {
  if (!draft.memory.delete("design")) return;
  for (const outcome of document.querySelectorAll(".diagram small")) outcome.remove();
});

// A part that is renamed in the table keeps its places in the diagram.
document.addEventListener("change", ({ target }) => {
  if (!drawn || !joinOf(get(drawn.root))) return;
  const at = /subsystems\/(\d+)\/name$/.exec(target.dataset.pointer ?? "")?.[1];
  const [earlier, name] = [drawn.names[at], namesIn(drawn.system)[at]];
  if (at && name && !drawn.names.includes(name)) {
    const renamed = (node) => {
      const key = joinOf(node);
      return key ? { ...node, [key]: node[key].map(renamed) } : node === earlier ? name : node;
    };
    set(drawn.root, renamed(get(drawn.root)));
    drawn.names[at] = name;
    drawn.draw();
  } else if (target.dataset.pointer === pointerTo(drawn.root)) drawn.draw();
});
