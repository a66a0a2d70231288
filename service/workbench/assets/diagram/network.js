// Draws a network. Dagre places its links and junctions, which are buttons over a sheet of wires.
import { element, shape } from "../dom.js";
import { get } from "../draft.js";
import { Graph, layout } from "../vendor/dagre/dagre.esm.js";
import { junctionsOf } from "./linking.js";
import { partBlock } from "./outcomes.js";
import { selector } from "./selection.js";

// Laying out more would hold the page up for seconds.
const MOST_LINKS = 600;
const [LETTER, LINE] = [7.5, 18];

let latest = {};

export function drawNetwork(path) {
  const network = get(path);
  if (network.links.length > MOST_LINKS)
    return element(
      "p",
      { class: "note" },
      `A network of over ${MOST_LINKS} links is not drawn here.`,
    );
  // The form is drawn again at many a change that leaves the network as it was.
  const text = JSON.stringify(network);
  if (text !== latest.text) latest = { text, graph: laidOut(network) };
  const { graph } = latest;
  const placed = (id, block) => {
    const { x, y, width, height } = graph.node(id);
    const box = { left: x - width / 2, top: y - height / 2, width, height };
    for (const side in box) block.style[side] = `${box[side]}px`;
    return block;
  };
  const links = network.links.map(({ from, to, subsystem }, at) => {
    const ends = `From ${from} to ${to}`;
    return placed(`link ${at}`, partBlock([...path, "links", at], String(subsystem), ends));
  });
  const junctions = junctionsOf(network).map((name) => {
    const role = network.terminals.includes(name) ? "Terminal" : "Junction";
    const text = junctionText(network, name);
    const attributes = { class: `junction ${role.toLowerCase()}`, "aria-label": `${role} ${text}` };
    const block = selector([...path, "junctions", name], text, attributes);
    return placed(`at ${name}`, block);
  });
  const { width, height } = graph.graph();
  const wires = graph.edges().flatMap((edge) => wire(graph.edge(edge)));
  const sheet = shape("svg", { width, height, "aria-hidden": "true" }, wires);
  return element("div", { class: "network" }, sheet, junctions, links);
}

const junctionText = ({ nodes }, name) =>
  Object.hasOwn(nodes ?? {}, name) ? `${name}: ${nodes[name]}` : String(name);

function laidOut(network) {
  const graph = new Graph({ multigraph: true });
  graph.setGraph({ rankdir: "LR", nodesep: 12, ranksep: 20, marginx: 3, marginy: 3 });
  for (const name of junctionsOf(network))
    graph.setNode(`at ${name}`, sizeOf(junctionText(network, name), 36, 0));
  const depth = depths(network);
  network.links.forEach(({ from, to, subsystem, directed }, at) => {
    const runsBack = depth(from) > depth(to);
    const [left, right] = runsBack ? [to, from] : [from, to];
    graph.setNode(`link ${at}`, sizeOf(`${subsystem} × 10`, 124, 1));
    graph.setEdge(`at ${left}`, `link ${at}`, { arrow: directed && runsBack && "back" }, "left");
    graph.setEdge(`link ${at}`, `at ${right}`, { arrow: directed && !runsBack && "on" }, "right");
  });
  layout(graph);
  return graph;
}

function sizeOf(text, leastWidth, moreLines) {
  const width = Math.min(200, Math.max(leastWidth, 16 + LETTER * text.length));
  const lines = Math.ceil((LETTER * text.length) / (width === 200 ? 160 : width));
  return { width, height: 10 + LINE * (Math.max(1, lines) + moreLines) };
}

/** Hops from the first terminal. The second of two comes last, so that the way runs to the right. */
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

function wire({ points, arrow }) {
  const line = shape("polyline", { points: points.map(({ x, y }) => `${x},${y}`).join(" ") });
  if (!arrow) return [line];
  const [tail, tip] = arrow === "on" ? points.slice(-2) : [points[1], points[0]];
  const angle = (Math.atan2(tip.y - tail.y, tip.x - tail.x) * 180) / Math.PI;
  const transform = `translate(${tip.x} ${tip.y}) rotate(${angle})`;
  return [line, shape("path", { d: "M0 0L-9 -4.5V4.5Z", transform })];
}
