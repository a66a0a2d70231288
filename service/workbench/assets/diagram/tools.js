// What can be done with the selection: join it, add a part to it, take it out, or set its details.
import { announce, button, element } from "../dom.js";
import { get, pointerTo, reshape, set } from "../draft.js";
import { chooser, fields, labelled, menu } from "../fields.js";
import { Refusal, addLink, asNetwork, junctionsOf, merge, takeOut } from "./linking.js";
import { newBlock } from "./named_blocks.js";
import { GONE, inParallel, inSeries, inVote, isNetwork, join, tidied, ungroup } from "./nesting.js";
import { allNames } from "./roots.js";
import { selection } from "./selection.js";

/**
 * The buttons for the diagram at `root`, and the fields of a link or junction that is selected.
 * `block` is the diagram's name, if it has one.
 */
export function tools(system, root, block) {
  const names = allNames(system).filter((name) => block === undefined || name !== block);
  const paths = [...selection().values()].filter((path) => get(owner(path) ?? path) != null);
  const trouble = element("p", { class: "fault", role: "alert" });
  const attempt = (work) => {
    try {
      change(system, root, work);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      trouble.textContent = error.message;
    }
  };
  const action = (text, isOffered, work) =>
    button(text, () => attempt(work), { disabled: !isOffered, "data-key": text });
  const networks = new Set(paths.map((path) => pointerTo(owner(path) ?? [])));
  const inOneNetwork = networks.size === 1 && owner(paths[0]);
  const { actions, addPart, details } = inOneNetwork
    ? networkTools(paths, action, attempt, names)
    : blockTools(system, root, paths, action);
  const offered = names.map((name) => [name, String(name)]);
  const adder = menu("Add a part", offered, (name) => attempt(addPart(name)));
  return [element("div", { class: "actions" }, adder, actions), trouble, details];
}

/** The path of the network, if this is the path of one of its links or junctions. */
const owner = (path) =>
  path.at(-3) === "network" && isNetwork(get(path.slice(0, -3))) ? path.slice(0, -2) : undefined;

/** `work` alters a copy. It gets a function that gives the list and position for a path. */
function change(system, root, work) {
  const holder = [structuredClone(get(root))];
  const placeOf = (path) => {
    const steps = [0, ...path.slice(root.length)];
    return [steps.slice(0, -1).reduce((node, step) => node[step], holder), steps.at(-1)];
  };
  work(placeOf);
  const result = tidied(holder[0]);
  if (result === GONE && root.length > system.length + 1)
    throw new Refusal("Something must be left here. Add another part first.");
  selection().clear();
  // Through JSON, which drops the fields that were cleared.
  set(root, result === GONE ? undefined : JSON.parse(JSON.stringify(result)));
  reshape(pointerTo(root));
  announce("The structure has changed.");
}

function blockTools(system, root, selected, action) {
  const isInside = (path, outer) => outer !== path && outer.every((step, at) => step === path[at]);
  const paths = selected.filter(
    (path) => !owner(path) && !selected.some((one) => isInside(path, one)),
  );
  const contentOf = (name) => structuredClone(get([...system, "blocks", name]));
  const orAll = paths.length ? paths : [root];
  const joining =
    (make, some = paths) =>
    (placeOf) =>
      join(some.map(placeOf), make);
  return {
    actions: [
      action("In series", paths.length > 1, joining(inSeries)),
      action("In parallel", paths.length > 1, joining(inParallel)),
      action("In a vote", paths.length > 1, joining(inVote)),
      action(
        "As a network",
        !isNetwork(get(orAll[0])),
        joining((parts) => asNetwork(inSeries(parts)), orAll),
      ),
      action(
        "As a named block",
        paths.length,
        joining((parts) => newBlock(system, parts)),
      ),
      action("Ungroup", paths.length, (placeOf) => ungroup(paths.map(placeOf), contentOf)),
      action(
        "Take out",
        paths.length,
        joining(() => GONE),
      ),
    ],
    addPart: (name) => joining((parts) => inSeries([...parts, name]), orAll.slice(0, 1)),
  };
}

function networkTools(paths, action, attempt, names) {
  const path = owner(paths[0]);
  const of = (sort) => paths.filter((one) => one.at(-2) === sort).map((one) => one.at(-1));
  const chosen = { junctions: of("junctions"), links: of("links") };
  const altering = (work) => (placeOf) => work(placeOf([...path, "links"])[0]);
  const alter = (work) => attempt(altering(work));
  const { junctions, links } = chosen;
  const details = links.length ? linkFields : junctionFields;
  return {
    actions: [
      action(
        "Merge the junctions",
        junctions.length > 1,
        altering((one) => merge(one, junctions, junctions[0])),
      ),
      action(
        "Take out",
        true,
        altering((one) => takeOut(one, chosen)),
      ),
    ],
    addPart: (name) => altering((network) => addLink(network, name, chosen)),
    details: paths.length === 1 && fields(details(get(path), paths[0].at(-1), alter, names)),
  };
}

function linkFields(network, at, alter) {
  const link = network.links[at];
  const update = (changed) => alter(({ links }) => Object.assign(links[at], changed));
  const end = (title, field, other) => {
    const options = junctionsOf(network).filter((name) => name !== link[other]);
    const pairs = options.map((name) => [name, String(name)]);
    return labelled(
      title,
      chooser(pairs, link[field], (name) => update({ [field]: name })),
    );
  };
  const ways = [
    [{ directed: undefined }, "Both ways"],
    [{ directed: true }, `Only to ${link.to}`],
    [{ directed: true, from: link.to, to: link.from }, `Only to ${link.from}`],
  ];
  const way = chooser(ways, ways[link.directed ? 1 : 0][0], update);
  return [end("From", "from", "to"), end("To", "to", "from"), labelled("Carries", way)];
}

function junctionFields(network, name, alter, names) {
  const rename = ({ target: { value } }) =>
    alter((one) => {
      if (!value.trim() || junctionsOf(one).includes(value))
        throw new Refusal("Give the junction a name that no other has.");
      merge(one, [name], value);
    });
  const isTerminal = network.terminals.includes(name);
  const flip = () =>
    alter((one) => {
      one.terminals = isTerminal
        ? one.terminals.filter((other) => other !== name)
        : [...one.terminals, name];
    });
  const part = Object.hasOwn(network.nodes ?? {}, name) ? network.nodes[name] : undefined;
  const parts = [[undefined, "Nothing"], ...names.map((one) => [one, String(one)])];
  const failWith = (chosen) => alter((one) => (one.nodes = { ...one.nodes, [name]: chosen }));
  const terminal = element("input", { type: "checkbox", checked: isTerminal, onchange: flip });
  return [
    labelled("Name of the junction", element("input", { value: name, onchange: rename })),
    labelled("Fails with", chooser(parts, part, failWith)),
    labelled("Must stay connected", terminal, "flag"),
  ];
}
