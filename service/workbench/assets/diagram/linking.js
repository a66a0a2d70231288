// Networks, whose parts are links between junctions, and the changes that can be made to them.
import { numberedName } from "../draft.js";
import { joinOf } from "./nesting.js";

/** A change that cannot be made, with the reason for the user. */
export class Refusal extends Error {}

export const junctionsOf = ({ links, terminals }) => [
  ...new Set([...terminals, ...links.flatMap((link) => [link.from, link.to])]),
];

/** The network from In to Out that works when `node` does. */
export function asNetwork(node) {
  const links = [];
  let junctions = 0;
  const lay = (part, from, to) => {
    if (typeof part === "string") links.push({ from, to, subsystem: part });
    else if (joinOf(part) === "parallel") part.parallel.forEach((one) => lay(one, from, to));
    else if (joinOf(part) === "series") {
      const ends = [from, ...part.series.slice(1).map(() => `J${++junctions}`), to];
      part.series.forEach((one, at) => lay(one, ends[at], ends[at + 1]));
    } else throw new Refusal("Only parts in series and in parallel can become a network.");
  };
  lay(node, "In", "Out");
  return { network: { links, terminals: ["In", "Out"] } };
}

/** Between two junctions, from one to a new junction, or in series with a link. */
export function addLink(network, subsystem, { junctions, links }) {
  const fresh = numberedName("J", new Set(junctionsOf(network)));
  if (links.length === 1 && !junctions.length) {
    const link = network.links[links[0]];
    network.links.push({ ...link, from: fresh, subsystem });
    link.to = fresh;
  } else if (!links.length && [1, 2].includes(junctions.length)) {
    network.links.push({ from: junctions[0], to: junctions[1] ?? fresh, subsystem });
  } else throw new Refusal("Select the two junctions that the part is to link.");
}

/** A junction takes its links with it. */
export function takeOut(network, { junctions, links }) {
  network.links = network.links.filter(
    ({ from, to }, at) => !links.includes(at) && ![from, to].some((end) => junctions.includes(end)),
  );
  network.terminals = network.terminals.filter((name) => !junctions.includes(name));
  dropStrays(network);
}

/** Makes the junctions one, called `name`. A link between two of them goes. */
export function merge(network, junctions, name) {
  const renamed = (junction) => (junctions.includes(junction) ? name : junction);
  network.links = network.links
    .map((link) => ({ ...link, from: renamed(link.from), to: renamed(link.to) }))
    .filter(({ from, to }) => from !== to);
  network.terminals = [...new Set(network.terminals.map(renamed))];
  const parts = Object.entries(network.nodes ?? {});
  if (parts.filter(([junction]) => renamed(junction) === name).length > 1)
    throw new Refusal("A junction can fail with one part only. Clear “Fails with” on the others.");
  network.nodes = Object.fromEntries(parts.map(([junction, part]) => [renamed(junction), part]));
  dropStrays(network);
}

function dropStrays(network) {
  const left = new Set(junctionsOf(network));
  const parts = Object.entries(network.nodes ?? {}).filter(([junction]) => left.has(junction));
  if (parts.length) network.nodes = Object.fromEntries(parts);
  else delete network.nodes;
}
