// The structures that a system has: its own, or one for each output or mode, and its named blocks.
import { draft, get, keysAt, listAt, pointerTo, reshape, set } from "../draft.js";
import { inSeries, withNames } from "./nesting.js";
import { selection } from "./selection.js";

export const partNames = (system) => listAt([...system, "subsystems"]).map((one) => one?.name);

export const blockNames = (system) => keysAt([...system, "blocks"]);

/** What can stand in a structure. */
export const allNames = (system) => [...partNames(system), ...blockNames(system)];

export const everyPart = (system) => inSeries(partNames(system));

/** Each has a `title` and a `path`; a named block has its name as `block`. */
export function rootsOf(system) {
  const numbered = (noun, field, ...inside) => {
    const list = [...system, "performance", field];
    return listAt(list).map((_, at) => ({
      title: `${noun} ${at + 1}`,
      path: [...list, at, ...inside],
    }));
  };
  return [
    { title: "The whole system", path: [...system, "structure"] },
    ...numbered("Output", "outputs"),
    ...numbered("Mode", "modes", "structure"),
    ...blockNames(system).map((block) => ({
      title: block,
      path: [...system, "blocks", block],
      block,
    })),
  ].filter(({ path }) => get(path) != null);
}

/** The one that the user chose; at first, a fault tree's top gate. */
export function rootOnShow(system, roots) {
  const chosen = roots.find(({ path }) => pointerTo(path) === draft.memory.get("root"));
  const top = roots.find(({ block }) => block && block === get([...system, "structure"]));
  return chosen ?? top ?? roots[0];
}

export function showRoot(path, focus) {
  draft.memory.set("root", pointerTo(path));
  selection().clear();
  reshape(focus);
}

export function namesInUse(system) {
  const used = new Set();
  for (const { path } of rootsOf(system)) withNames(get(path), (name) => used.add(name));
  return used;
}

export function renameEverywhere(system, earlier, name) {
  for (const { path } of rootsOf(system)) {
    const renamed = withNames(get(path), (part) => (part === earlier ? name : part));
    if (JSON.stringify(renamed) !== JSON.stringify(get(path))) set(path, renamed);
  }
}
