// Places the links and junctions of a network, with Dagre.
import { junctionsOf } from "../state/structures.js";
import { Graph, layout } from "../vendor/dagre/dagre.esm.js";

const [LETTER, LINE] = [7.5, 18];

let latest = {};

export const junctionText = ({ nodes }, name) =>
  Object.hasOwn(nodes ?? {}, name) ? `${name}: ${nodes[name]}` : String(name);

/** Returns the network's size, its wires, and functions that give the box of a link or junction. */
export function layOutNetwork(network) {
  const depth = depths(network);
  const nodes = junctionsOf(network).map((name) => [
    `at ${name}`,
    sizeOf(junctionText(network, name), 36, 0),
  ]);
  const edges = network.links.flatMap(({ from, to, subsystem, directed }, at) => {
    const runsBack = depth(from) > depth(to);
    const [left, right] = runsBack ? [to, from] : [from, to];
    nodes.push([`link ${at}`, sizeOf(`${subsystem} × 10`, 124, 1)]);
    return [
      [`at ${left}`, `link ${at}`, { arrow: directed && runsBack && "back" }, "left"],
      [`link ${at}`, `at ${right}`, { arrow: directed && !runsBack && "on" }, "right"],
    ];
  });
  // Selecting a block, or typing most letters of a name, moves nothing.
  const shape = JSON.stringify([nodes, edges]);
  if (shape !== latest.shape) latest = { shape, graph: laidOut(nodes, edges) };
  const { graph } = latest;
  const boxOf = (id) => {
    const { x, y, width, height } = graph.node(id);
    const sides = Object.entries({ left: x - width / 2, top: y - height / 2, width, height });
    return Object.fromEntries(sides.map(([side, pixels]) => [side, `${pixels}px`]));
  };
  return {
    ...graph.graph(),
    wires: graph.edges().map((edge) => graph.edge(edge)),
    boxOfLink: (at) => boxOf(`link ${at}`),
    boxOfJunction: (name) => boxOf(`at ${name}`),
  };
}

function laidOut(nodes, edges) {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: "LR", nodesep: 14, ranksep: 20, marginx: 3, marginy: 8 });
  for (const node of nodes) graph.setNode(...node);
  for (const edge of edges) graph.setEdge(...edge);
  layout(graph);
  return graph;
}

function sizeOf(text, leastWidth, moreLines) {
  const needed = 16 + LETTER * text.length;
  const width = Math.min(200, needed <= leastWidth ? leastWidth : 25 * Math.ceil(needed / 25));
  const lines = Math.ceil((LETTER * text.length) / (width === 200 ? 160 : width));
  return { width, height: 10 + LINE * (Math.max(1, lines) + moreLines) };
}

/** Returns the hops from the first terminal. The second of two is last, so the way runs rightwards. */
function depths({ links, terminals }) {
  const end = terminals.length === 2 ? terminals[1] : undefined;
  const hops = new Map([[terminals[0], 0]]);
  for (const [junction, count] of hops)
    for (const { from, to } of links) {
      const next = from === junction ? to : to === junction ? from : end;
      if (next !== end && !hops.has(next)) hops.set(next, count + 1);
    }
  return (junction) => hops.get(junction) ?? links.length + (junction === end);
}
