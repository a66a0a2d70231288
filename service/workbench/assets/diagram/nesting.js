// Structures that are blocks within blocks, and the changes that can be made to them.
import { isObject } from "../draft.js";

/** Stands where a block was taken out, until the structure is tidied. */
export const GONE = Symbol("gone");

export const inSeries = (parts) => ({ series: parts });
export const inParallel = (parts) => ({ parallel: parts });
export const inVote = (parts) => ({ at_least: Math.min(2, parts.length), of: parts });

/** The field that lists a group's parts, if it is a group. */
export const joinOf = (node) =>
  isObject(node) && ["series", "parallel", "of"].find((key) => Array.isArray(node[key]));

export const isNetwork = (node) =>
  Array.isArray(node?.network?.links) &&
  node.network.links.every(isObject) &&
  Array.isArray(node.network.terminals);

/** A place is a list and a position in it. The new group stands in the first of them. */
export function join(places, make) {
  const group = make(places.map(([list, at]) => list[at]));
  places.forEach(([list, at], order) => (list[at] = order ? GONE : group));
}

/** A group gives way to its parts, and a named block to `contentOf` its name. */
export function ungroup(places, contentOf) {
  for (const [list, at] of places) {
    const node = list[at];
    if (typeof node === "string") list[at] = contentOf(node) ?? node;
    else if (Array.isArray(list) && joinOf(node)) list[at] = node[joinOf(node)];
  }
}

/** With no gaps, no group of one, and no series directly inside a series. */
export function tidied(node) {
  if (Array.isArray(node)) return tidied(inSeries(node));
  if (isNetwork(node)) return node.network.links.length ? node : GONE;
  if (node?.not) {
    const inner = tidied(node.not);
    return inner === GONE ? GONE : { not: inner };
  }
  const key = joinOf(node);
  if (!key) return node;
  const parts = node[key]
    .flat()
    .map(tidied)
    .filter((part) => part !== GONE)
    .flatMap((part) => (key !== "of" && joinOf(part) === key ? part[key] : [part]));
  return parts.length > 1 ? { ...node, [key]: parts } : (parts[0] ?? GONE);
}

/** A copy in which each name of a part is what `change` makes of it. */
export function withNames(node, change) {
  const again = (part) => withNames(part, change);
  if (typeof node === "string") return change(node);
  if (joinOf(node)) return { ...node, [joinOf(node)]: node[joinOf(node)].map(again) };
  if (node?.not) return { not: again(node.not) };
  if (!isNetwork(node)) return node;
  const { links, nodes } = node.network;
  const network = {
    ...node.network,
    links: links.map((link) => ({ ...link, subsystem: again(link.subsystem) })),
  };
  if (isObject(nodes))
    network.nodes = Object.fromEntries(
      Object.entries(nodes).map(([at, part]) => [at, again(part)]),
    );
  return { network };
}
