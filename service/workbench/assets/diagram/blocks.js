// Draws a structure. The style sheet lays out groups, and Dagre the links and junctions of networks.
import { useMemo } from "preact/hooks";
import { isStale } from "../state/derived.js";
import { select } from "../state/drawing.js";
import { isNetwork, joinOf, junctionsOf, placesOf } from "../state/structures.js";
import { getIn, listOf, pointerTo } from "../state/tree.js";
import { act, state } from "../store.js";
import { Button, Note, html } from "../views/controls.js";
import { Input, valueAt } from "../views/fields.js";
import { junctionText, layOutNetwork } from "./layout.js";

const TITLES = { series: "Series", parallel: "Parallel", of: "Vote" };
// Laying out more would hold the page up for seconds.
const MOST_LINKS = 600;

/** The structure at `root`, a path from the `system`, with what the result says of its parts. */
export function Drawing({ system, root }) {
  const { structure, blocks, performance } = valueAt(system);
  const { selection } = state.diagram;
  const result = isStale(state) ? null : state.result;
  // A large diagram is slow to draw, and most edits leave it as it was.
  return useMemo(() => {
    const selected = new Set(selection.map(pointerTo));
    const scene = { system, selected, places: placesOf(valueAt(system)), ...outcomesOf(result) };
    return html`<div class="drawing"><${Block} path=${root} scene=${scene} /></div>`;
  }, [structure, blocks, performance, pointerTo(root), selection.map(pointerTo).join(), result]);
}

/** Returns the `units` of each part in the result's design, and its `shares` of the failures. */
function outcomesOf(result) {
  const { job, drawings } = result ?? {};
  const { design } = job?.result?.nominal ?? job?.result ?? job?.best_so_far ?? {};
  const shares = drawings?.findLast((drawing) => drawing.shares)?.shares;
  return { units: new Map(listOf(design).map((group) => [group.name, group.units])), shares };
}

function Block({ path, scene }) {
  const node = valueAt([...scene.system, ...path]);
  const key = joinOf(node);
  const group = (title, content, more) => html`
    <div class="group" role="group" aria-label=${title}>
      <div class="group-top"><${Selector} class="link" ...${{ path, scene }}>${title}<//>${more}</div>
      ${content}
    </div>`;
  const members = (style, paths) =>
    html`<div class=${style}>${paths.map((one) => html`<div><${Block} path=${one} scene=${scene} /></div>`)}</div>`;
  if (isNetwork(node))
    return group(
      "Network",
      html`<${Network} path=${[...path, "network"]} network=${node.network} scene=${scene} />`,
    );
  if (node?.not) return group("Not", members("abreast", [[...path, "not"]]));
  if (!key)
    return html`<${Part} name=${typeof node === "string" ? node : JSON.stringify(node)} ...${{ path, scene }} />`;
  const needed =
    key === "of" &&
    html`
    <${Input} path=${[...scene.system, ...path, "at_least"]} keep aria-label="How many must work" />
    <span>of ${node.of.length} must work</span>`;
  const paths = node[key].map((_, at) => [...path, key, at]);
  return group(TITLES[key], members(key === "series" ? "along" : "abreast", paths), needed);
}

const Selector = ({ path, scene, children, ...attributes }) => html`
  <${Button} aria-pressed=${scene.selected.has(pointerTo(path))} tabindex="-1"
    data-pointer=${pointerTo([...scene.system, ...path])} onClick=${() => act(select, path)} ...${attributes}>
    ${children}
  <//>`;

/** `ends` is said after the rest, to those who cannot see the wires. */
function Part({ name, path, scene, box, ends }) {
  const [count, share] = [scene.units.get(name), getIn(scene.shares, [name])];
  const percent = share < 0.001 ? "<0.1" : +(100 * share).toPrecision(2);
  const isShared = scene.places.get(name) > 1;
  const description = [isShared && "Shared: it stands in several places.", ends]
    .filter(Boolean)
    .join(" ");
  return html`
    <${Selector} class="block ${isShared ? "shared" : ""}" ...${{ path, scene }}
      style=${{ "--share": `${100 * (share ?? 0)}%`, ...box }} aria-description=${description || undefined}>
      ${isShared && html`<em aria-hidden="true">shared</em>`}
      <span>${name}${count > 0 && ` ×\u00a0${count}`}</span>
      ${share >= 0 && html`${" "}<small>in ${percent}% of failures</small>`}
    <//>`;
}

function Network({ path, network, scene }) {
  if (network.links.length > MOST_LINKS)
    return html`<${Note}>A network of over ${MOST_LINKS} links is not drawn here.<//>`;
  const { width, height, wires, boxOfLink, boxOfJunction } = layOutNetwork(network);
  const link = ({ from, to, subsystem }, at) => html`
    <${Part} name=${String(subsystem)} path=${[...path, "links", at]} scene=${scene}
      box=${boxOfLink(at)} ends="From ${from} to ${to}" />`;
  const junction = (name) => {
    const role = network.terminals.includes(name) ? "Terminal" : "Junction";
    const text = junctionText(network, name);
    return html`
      <${Selector} path=${[...path, "junctions", name]} scene=${scene} class="junction ${role.toLowerCase()}"
        aria-label="${role} ${text}" style=${boxOfJunction(name)}>${text}<//>`;
  };
  return html`
    <div class="network">
      <svg width=${width} height=${height} aria-hidden="true">${wires.map((wire) => html`<${Wire} ...${wire} />`)}</svg>
      ${junctionsOf(network).map(junction)}${network.links.map(link)}
    </div>`;
}

function Wire({ points, arrow }) {
  const line = html`<polyline points=${points.map(({ x, y }) => `${x},${y}`).join(" ")} />`;
  if (!arrow) return line;
  const [tail, tip] = arrow === "on" ? points.slice(-2) : [points[1], points[0]];
  const angle = (Math.atan2(tip.y - tail.y, tip.x - tail.x) * 180) / Math.PI;
  return html`${line}<path d="M0 0L-9 -4.5V4.5Z" transform="translate(${tip.x} ${tip.y}) rotate(${angle})" />`;
}
