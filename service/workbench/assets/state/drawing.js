// The actions of the diagram. Most act on its selection: paths from the system, in the order of
// selecting. That of a junction ends in "junctions" and its name.
import { focusOn } from "./draft.js";
import { showRoot } from "./menus.js";
import { editSystem } from "./parts.js";
import {
  GONE,
  allNames,
  everyPart,
  inSeries,
  joinOf,
  junctionsOf,
  namesIn,
  placesOf,
  rootsOf,
  tidied,
  withNamesChanged,
} from "./structures.js";
import { systemOf, systemPath } from "./system.js";
import {
  getIn,
  keysOf,
  numberedName,
  omit,
  pointerTo,
  renameKey,
  same,
  setIn,
  unique,
  updateIn,
  within,
} from "./tree.js";

/** A change that cannot be made, with the reason for the user. */
class Refusal extends Error {}

const JOINS = {
  series: inSeries,
  parallel: (members) => ({ parallel: members }),
  of: (members) => ({ at_least: Math.min(2, members.length), of: members }),
};

/** Returns the structure that the user chose to see; at first, a fault tree's top gate. */
export function rootOnShow({ draft, diagram }) {
  const system = systemOf(draft.job);
  const roots = rootsOf(system);
  const chosen = roots.find(({ path }) => same(path, diagram.root));
  return chosen ?? roots.find(({ block }) => block && block === system.structure) ?? roots[0];
}

export function startDrawing(state) {
  const next = editSystem(state, (system) => ({ ...system, structure: everyPart(system) }));
  return focusOn(showRoot(next, ["structure"]), [...systemPath(state.draft.job), "structure"]);
}

export function select(state, path) {
  const { root, selection } = state.diagram;
  const others = selection.filter((one) => !same(one, path));
  const selected = others.length < selection.length ? others : [...selection, path];
  return { ...state, diagram: { root, selection: selected } };
}

export const deselect = (state) => showRoot(state, state.diagram.root);

/** Returns the path of the network that a link or a junction belongs to. */
const networkOf = (path) => (path.at(-3) === "network" ? path.slice(0, -2) : undefined);

/** Returns the outermost `blocks` of the selection, or its `network`, `links` and `junctions`. */
export function selected({ diagram: { selection } }) {
  const networks = unique(selection.map((path) => pointerTo(networkOf(path) ?? [])));
  const network = networks.length === 1 && networkOf(selection[0]);
  const of = (sort) => selection.filter((path) => path.at(-2) === sort).map((path) => path.at(-1));
  if (network) return { network, links: of("links"), junctions: of("junctions") };
  const isInside = (path, outer) => path !== outer && within(pointerTo(path), pointerTo(outer));
  const isOutermost = (path) => !networkOf(path) && !selection.some((one) => isInside(path, one));
  return { blocks: selection.filter(isOutermost) };
}

/** Returns the state after `change` to the system, or with the reason why that is refused. */
function redraw(state, change) {
  const { path: root, block } = rootOnShow(state);
  const before = systemOf(state.draft.job);
  try {
    const changed = change(before);
    const result = tidied(getIn(changed, root));
    if (result === GONE && root.length > 1)
      throw new Refusal("Something must be left here. Add another part first.");
    const system = setIn(changed, root, result === GONE ? undefined : result);
    if (block !== undefined && holdsItself(system, block))
      throw new Refusal("A block cannot stand inside itself.");
    const next = editSystem(showRoot(state, root), () => system);
    return focusOn(next, [...systemPath(state.draft.job), ...root]);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return refuse(state, error.message);
  }
}

const refuse = (state, refused) => ({ ...state, diagram: { ...state.diagram, refused } });

function holdsItself({ blocks }, block) {
  const names = new Set(namesIn(blocks[block]));
  for (const name of names) namesIn(getIn(blocks, [name])).forEach((one) => names.add(one));
  return names.has(block);
}

/** Returns the system with `node` in the first of the places, and the others empty. */
const replaced = (system, paths, node) =>
  paths.reduce((next, path, order) => setIn(next, path, order ? GONE : node), system);

/** Returns the state with the selected blocks in "series", in "parallel" or in a vote, "of". */
export function join(state, how) {
  const { blocks } = selected(state);
  const group = (system) => JOINS[how](blocks.map((path) => getIn(system, path)));
  return redraw(state, (system) => replaced(system, blocks, group(system)));
}

export const takeOut = (state) =>
  redraw(state, (system) => replaced(system, selected(state).blocks, GONE));

/** Returns the path of the group that the block at `path` is a member of, if there is one. */
function groupAround(state, path) {
  const isMember = path.length > rootOnShow(state).path.length && path.at(-1) !== "not";
  return isMember ? path.slice(0, -2) : undefined;
}

/** Returns the selection as one structure that works just when it did, and the paths it replaces. */
function asOne(state, system) {
  const { blocks } = selected(state);
  const paths = blocks.length ? blocks : [rootOnShow(state).path];
  if (paths.length === 1) return [getIn(system, paths[0]), paths];
  const around = groupAround(state, paths[0]);
  if (!paths.every((path) => same(groupAround(state, path), around)))
    throw new Refusal("Select members of one group, or join these first.");
  const group = getIn(system, around);
  const how = joinOf(group);
  if (paths.length === group[how].length) return [group, [around]];
  if (how === "of") throw new Refusal("Select the whole vote, or one of its members.");
  return [JOINS[how](paths.map((path) => getIn(system, path))), paths];
}

export function makeBlock(state) {
  return redraw(state, (system) => {
    const [content, paths] = asOne(state, system);
    const name = numberedName("Block ", allNames(system), keysOf(system.blocks).length + 1);
    return setIn(replaced(system, paths, name), ["blocks", name], content);
  });
}

export function makeNetwork(state) {
  const links = [];
  let junctions = 0;
  const lay = (node, from, to) => {
    if (typeof node === "string") links.push({ from, to, subsystem: node });
    else if (joinOf(node) === "parallel") node.parallel.forEach((one) => lay(one, from, to));
    else if (joinOf(node) === "series") {
      const ends = [from, ...node.series.slice(1).map(() => `J${++junctions}`), to];
      node.series.forEach((one, at) => lay(one, ends[at], ends[at + 1]));
    } else throw new Refusal("Only parts in series and in parallel can become a network.");
  };
  return redraw(state, (system) => {
    const [content, paths] = asOne(state, system);
    lay(content, "In", "Out");
    return replaced(system, paths, { network: { links, terminals: ["In", "Out"] } });
  });
}

/** Returns the state in which groups give way to their members, and blocks to their contents. */
export function ungroup(state) {
  const { blocks } = selected(state);
  const before = systemOf(state.draft.job);
  const opened = (node, path) => {
    if (typeof node === "string") return getIn(before, ["blocks", node]) ?? node;
    return joinOf(node) && path.at(-1) !== "not" ? node[joinOf(node)] : node;
  };
  const open = (system, path) => updateIn(system, path, (node) => opened(node, path));
  const names = blocks.map((path) => getIn(before, path)).filter((one) => typeof one === "string");
  const dropUnused = (system, name) =>
    placesOf(updateIn(system, rootOnShow(state).path, tidied)).has(name)
      ? system
      : setIn(system, ["blocks", name], undefined);
  return redraw(state, (system) => names.reduce(dropUnused, blocks.reduce(open, system)));
}

/** Returns the state with a part in series with the first selected block, or with the whole. */
export function addInSeries(state, name) {
  const [path = rootOnShow(state).path] = selected(state).blocks;
  const extended = (node) => {
    if (joinOf(node) === "series") return inSeries([...node.series, name]);
    const isInSeries = groupAround(state, path) && path.at(-2) === "series";
    return isInSeries ? [node, name] : inSeries([node, name]);
  };
  return redraw(state, (system) => updateIn(system, path, extended));
}

/** Returns the path of the vote or parallel group that is selected, or that has the selection. */
export function redundantGroup(state) {
  const { blocks = [] } = selected(state);
  const [first = rootOnShow(state).path] = blocks;
  const isRedundant = (path) =>
    path && ["parallel", "of"].includes(joinOf(getIn(systemOf(state.draft.job), path)));
  return [first, groupAround(state, first)].find(isRedundant);
}

export function addMember(state, name) {
  const extended = (group) => updateIn(group, [joinOf(group)], (members) => [...members, name]);
  return redraw(state, (system) => updateIn(system, redundantGroup(state), extended));
}

export function renameBlock(state, block, text) {
  const name = text.trim();
  if (name === block) return state;
  if (!name || allNames(systemOf(state.draft.job)).includes(name))
    return refuse(state, "Give the block a name that no part or block has.");
  const rename = (system) => {
    const renamed = withNamesChanged(system, (one) => (one === block ? name : one));
    return updateIn(renamed, ["blocks"], (blocks) => renameKey(blocks, block, name));
  };
  return showRoot(editSystem(state, rename), ["blocks", name]);
}

export const removeBlock = (state, block) =>
  showRoot(editSystem(state, (system) => setIn(system, ["blocks", block], undefined)));

/** Returns the state after `change` to the network whose links or junctions are selected. */
function relink(state, change) {
  const chosen = selected(state);
  return redraw(state, (system) => updateIn(system, chosen.network, (one) => change(one, chosen)));
}

/** Returns the state with a link between two junctions, from one to a new one, or after a link. */
export const addLink = (state, subsystem) =>
  relink(state, (network, { junctions, links }) => {
    const fresh = numberedName("J", junctionsOf(network));
    const linked = (next, link) => ({ ...next, links: [...next.links, { ...link, subsystem }] });
    if (links.length === 1 && !junctions.length) {
      const shortened = setIn(network, ["links", links[0], "to"], fresh);
      return linked(shortened, { ...network.links[links[0]], from: fresh });
    }
    if (links.length || junctions.length > 2)
      throw new Refusal("Select the two junctions that the part is to link.");
    return linked(network, { from: junctions[0], to: junctions[1] ?? fresh });
  });

/** Returns the state without the selected links, and junctions, which take their links along. */
export const unlink = (state) =>
  relink(state, (network, { junctions, links }) => {
    const stays = (name) => !junctions.includes(name);
    const left = network.links.filter(
      (one, at) => !links.includes(at) && [one.from, one.to].every(stays),
    );
    return { ...network, links: left, terminals: network.terminals.filter(stays) };
  });

/** Returns the network with the junctions made one, `name`. A link between two of them goes. */
function merged(network, junctions, name) {
  const renamed = (junction) => (junctions.includes(junction) ? name : junction);
  const parts = Object.entries(network.nodes ?? {}).map(([at, part]) => [renamed(at), part]);
  if (parts.filter(([at]) => at === name).length > 1)
    throw new Refusal("A junction can fail with one part only. Clear “Fails with” on the others.");
  const links = network.links
    .map((link) => ({ ...link, from: renamed(link.from), to: renamed(link.to) }))
    .filter(({ from, to }) => from !== to);
  const terminals = unique(network.terminals.map(renamed));
  return { ...network, links, terminals, nodes: Object.fromEntries(parts) };
}

export const mergeJunctions = (state) =>
  relink(state, (network, { junctions }) => merged(network, junctions, junctions[0]));

export const renameJunction = (state, text) =>
  relink(state, (network, { junctions }) => {
    if (!text.trim() || junctionsOf(network).includes(text.trim()))
      throw new Refusal("Give the junction a name that no other has.");
    return merged(network, junctions, text.trim());
  });

export const flipTerminal = (state) =>
  relink(state, (network, { junctions: [name] }) => {
    const others = network.terminals.filter((one) => one !== name);
    const isTerminal = others.length < network.terminals.length;
    return { ...network, terminals: isTerminal ? others : [...others, name] };
  });

export const failWith = (state, part) =>
  relink(state, (network, { junctions: [name] }) => setIn(network, ["nodes", name], part));

/** Returns the state with other ends for the selected link, which may be `directed`. */
export const moveLink = (state, { from, to, directed }) =>
  relink(state, (network, { links: [at] }) => {
    const link = { ...omit(network.links[at], ["directed"]), from, to };
    return setIn(network, ["links", at], directed ? { ...link, directed } : link);
  });
