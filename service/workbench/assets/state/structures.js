// A system's structures, and how they follow its parts. A structure is a part's or a block's name,
// a group of structures, or a network. A system has one, or one for each output or mode.
import { partNames } from "./system.js";
import {
  getIn,
  inEveryOption,
  isObject,
  keysOf,
  listOf,
  mapValues,
  memoized,
  omit,
  plain,
  same,
  setIn,
  unique,
  updateIn,
} from "./tree.js";

/** Stands where something was taken out, until the structure is tidied. */
export const GONE = Symbol("gone");

export const inSeries = (parts) => ({ series: parts });

export const everyPart = (system) => inSeries(partNames(system));

/** Returns the names that can stand in a structure. */
export const allNames = (system) => [...partNames(system), ...keysOf(system.blocks)];

/** Returns the field that lists a group's members, if the node is a group. */
export const joinOf = (node) =>
  isObject(node) ? ["series", "parallel", "of"].find((key) => Array.isArray(node[key])) : undefined;

export const isNetwork = (node) =>
  Array.isArray(node?.network?.links) &&
  node.network.links.every(isObject) &&
  Array.isArray(node.network.terminals);

export const junctionsOf = ({ links, terminals }) =>
  unique([...terminals, ...links.flatMap((link) => [link.from, link.to])]);

/** Returns the structures of a system, each with a `title`, a `path` and perhaps a `block` name. */
export function rootsOf(system) {
  const numbered = (noun, field, ...inside) =>
    listOf(system.performance?.[field]).map((_, at) => ({
      title: `${noun} ${at + 1}`,
      path: ["performance", field, at, ...inside],
    }));
  return [
    { title: "The whole system", path: ["structure"] },
    ...numbered("Output", "outputs"),
    ...numbered("Mode", "modes", "structure"),
    ...keysOf(system.blocks).map((block) => ({ title: block, path: ["blocks", block], block })),
  ].filter(({ path }) => getIn(system, path) != null);
}

/** Returns the names in a structure, once for each place that they stand in. */
export const namesIn = memoized((node) => {
  if (typeof node === "string") return [node];
  if (joinOf(node)) return node[joinOf(node)].flatMap(namesIn);
  if (!isNetwork(node)) return node?.not ? namesIn(node.not) : [];
  const { links, nodes } = node.network;
  return [...links.map((link) => link.subsystem), ...Object.values(nodes ?? {})];
});

/** Returns a map from each name to the number of places that it has in the system's structures. */
export function placesOf(system) {
  const places = new Map();
  for (const { path } of rootsOf(system))
    for (const name of namesIn(getIn(system, path))) places.set(name, (places.get(name) ?? 0) + 1);
  return places;
}

/** Returns the structure with no gaps and no group of one. A bare list joins the group around it. */
export function tidied(node) {
  if (Array.isArray(node)) return tidied(inSeries(node));
  if (isNetwork(node)) return tidiedNetwork(node.network);
  if (node?.not) {
    const inner = tidied(node.not);
    return inner === GONE ? GONE : { not: inner };
  }
  const key = joinOf(node);
  if (!key) return node;
  const members = node[key]
    .flat()
    .map(tidied)
    .filter((member) => member !== GONE);
  if (members.length < 2) return members[0] ?? GONE;
  const hasShrunk = members.length < node[key].length && plain(node.at_least) > members.length;
  return { ...node, [key]: members, ...(hasShrunk && { at_least: members.length }) };
}

function tidiedNetwork({ nodes, ...network }) {
  const links = network.links.filter((link) => link.subsystem !== GONE);
  if (!links.length) return GONE;
  const junctions = junctionsOf({ ...network, links });
  const gone = keysOf(nodes).filter((at) => nodes[at] === GONE || !junctions.includes(at));
  const left = omit(nodes ?? {}, gone);
  return { network: { ...network, links, ...(keysOf(left).length > 0 && { nodes: left }) } };
}

function withNames(node, change) {
  const again = (member) => withNames(member, change);
  if (typeof node === "string") return change(node);
  if (joinOf(node)) return { ...node, [joinOf(node)]: node[joinOf(node)].map(again) };
  if (!isNetwork(node)) return node?.not ? { not: again(node.not) } : node;
  const { links, nodes } = node.network;
  const renamed = links.map((link) => ({ ...link, subsystem: again(link.subsystem) }));
  const parts = isObject(nodes) && { nodes: mapValues(nodes, again) };
  return { network: { ...node.network, links: renamed, ...parts } };
}

/** Returns the system with each name in its structures changed, or taken out where that is GONE. */
export function withNamesChanged(system, change) {
  const emptied = [];
  // From the end, so that an output that goes does not move those that are still to come.
  for (const { path, block } of rootsOf(system).reverse()) {
    const names = namesIn(getIn(system, path));
    if (names.every((name) => change(name) === name)) continue;
    const changed = withNames(getIn(system, path), change);
    const root = names.some((name) => change(name) === GONE) ? tidied(changed) : changed;
    if (root === GONE && block !== undefined) emptied.push(block);
    system = root === GONE ? withoutRoot(system, path) : setIn(system, path, root);
  }
  if (!emptied.length) return system;
  return withNamesChanged(system, (name) => (emptied.includes(name) ? GONE : name));
}

export function withoutRoot(system, path) {
  const [field, form, place] = path;
  if (field !== "performance") return setIn(system, path, undefined);
  const ways = system.performance[form].filter((_, at) => at !== place);
  return ways.length ? withWays(system, form, ways) : omit(system, ["performance"]);
}

export const evenLevels = (top, outputs) =>
  Array.from({ length: outputs + 1 }, (_, lost) => +(top * (1 - lost / outputs)).toPrecision(6));

/** Returns the system with other outputs or modes. Levels that fall evenly go on doing so. */
export function withWays(system, form, ways) {
  const levels = listOf(plain(system.performance.levels));
  const isEven = levels.length > 1 && same(levels, evenLevels(levels[0], levels.length - 1));
  const even = form === "outputs" && isEven && { levels: evenLevels(levels[0], ways.length) };
  return { ...system, performance: { ...system.performance, [form]: ways, ...even } };
}

/**
 * Returns the system with its structures in step with its table, also those that are aside. `change`
 * gives a part's new name or GONE. The parts `added` are needed until the user says otherwise.
 */
export function followParts(system, change, added = []) {
  const extended = (root) =>
    inSeries([...(joinOf(root) === "series" ? root.series : [root]), ...added]);
  return inEveryOption(system, (fields) => {
    const blocks = keysOf(fields.blocks);
    let next = withNamesChanged(fields, (name) => (blocks.includes(name) ? name : change(name)));
    for (const { path, block } of rootsOf(next))
      if (added.length && block === undefined) next = updateIn(next, path, extended);
    return next;
  });
}
