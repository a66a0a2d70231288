// What can be done with the selection: join it, add a part to it, take it out, or set its details.
import * as drawing from "../state/drawing.js";
import { allNames, isNetwork, joinOf, junctionsOf } from "../state/structures.js";
import { getIn, keysOf } from "../state/tree.js";
import { act, state } from "../store.js";
import { Actions, Button, Committed, Fields, Labelled, Menu, html } from "../views/controls.js";
import { Chooser } from "../views/fields.js";

const asOptions = (names) => names.map((name) => [name, String(name)]);

const tool = (text, isOffered, ...action) =>
  html`<${Button} key=${text} disabled=${!isOffered} onClick=${() => act(...action)}>${text}<//>`;

const adder = (title, names, action) =>
  html`<${Menu} key=${title} title=${title} options=${asOptions(names)} onChoose=${(name) => act(action, name)} />`;

export function Tools({ system, root }) {
  const names = allNames(system).filter((name) => name !== root.block);
  const chosen = drawing.selected(state);
  const Kind = chosen.network ? NetworkTools : BlockTools;
  const { refused } = state.diagram;
  return html`
    <${Kind} ...${{ ...chosen, system, root, names }} />
    ${refused && html`<p class="fault" role="alert" ref=${(note) => note?.scrollIntoView({ block: "nearest" })}>${refused}</p>`}`;
}

function BlockTools({ blocks, system, root, names }) {
  const nodes = blocks.map((path) => getIn(system, path));
  const opens = (node) => joinOf(node) || keysOf(system.blocks).includes(node);
  return html`
    <${Actions}>
      ${tool("In series", blocks.length > 1, drawing.join, "series")}
      ${tool("In parallel", blocks.length > 1, drawing.join, "parallel")}
      ${tool("In a vote", blocks.length > 1, drawing.join, "of")}
      ${tool("As a network", !isNetwork(nodes[0] ?? getIn(system, root.path)), drawing.makeNetwork)}
      ${tool("As a named block", blocks.length, drawing.makeBlock)}
      ${tool("Ungroup", nodes.some(opens), drawing.ungroup)}
      ${tool("Take out", blocks.length, drawing.takeOut)}
      ${adder("Add a part", names, drawing.addInSeries)}
      ${drawing.redundantGroup(state) && adder("Add a member", names, drawing.addMember)}
    <//>`;
}

function NetworkTools({ network: path, links, junctions, system, names }) {
  const network = getIn(system, path);
  const details = () =>
    links.length
      ? html`<${LinkFields} network=${network} link=${network.links[links[0]]} />`
      : html`<${JunctionFields} key=${junctions[0]} name=${junctions[0]} ...${{ network, names }} />`;
  return html`
    <${Actions}>
      ${adder("Add a part", names, drawing.addLink)}
      ${tool("Merge the junctions", junctions.length > 1, drawing.mergeJunctions)}
      ${tool("Take out", true, drawing.unlink)}
    <//>
    ${links.length + junctions.length === 1 && html`<${Fields}>${details()}<//>`}`;
}

function LinkFields({ network, link }) {
  const move = (changes) => act(drawing.moveLink, { ...link, ...changes });
  const end = (title, field, other) => html`
    <${Chooser} title=${title} value=${link[field]} onChoose=${(name) => move({ [field]: name })}
      options=${asOptions(junctionsOf(network).filter((name) => name !== link[other]))} />`;
  const ways = [
    [{ directed: false }, "Both ways"],
    [{ directed: true }, `Only to ${link.to}`],
    [{ directed: true, from: link.to, to: link.from }, `Only to ${link.from}`],
  ];
  return html`
    ${end("From", "from", "to")}${end("To", "to", "from")}
    <${Chooser} title="Carries" options=${ways} value=${ways[link.directed ? 1 : 0][0]} onChoose=${move} />`;
}

const JunctionFields = ({ network, name, names }) => html`
  <${Labelled} title="Name of the junction">
    <${Committed} value=${name} onCommit=${(text) => act(drawing.renameJunction, text)} />
  <//>
  <${Chooser} title="Fails with" options=${[[undefined, "Nothing"], ...asOptions(names)]}
    value=${getIn(network, ["nodes", name])} onChoose=${(part) => act(drawing.failWith, part)} />
  <${Labelled} title="Must stay connected" size="flag">
    <input type="checkbox" checked=${network.terminals.includes(name)} onChange=${() => act(drawing.flipTerminal)} />
  <//>`;
