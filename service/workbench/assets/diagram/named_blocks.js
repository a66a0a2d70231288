// Named blocks, which are drawn once and then stand wherever a part can.
import { button, element } from "../dom.js";
import { get, numberedName, set } from "../draft.js";
import { labelled } from "../fields.js";
import { GONE, inSeries, tidied } from "./nesting.js";
import { allNames, blockNames, namesInUse, renameEverywhere, showRoot } from "./roots.js";

/** Makes a block of these parts in series, and gives its name. */
export function newBlock(system, parts) {
  const content = tidied(inSeries(parts));
  if (content === GONE) return GONE;
  const name = numberedName("Block ", new Set(allNames(system)), blockNames(system).length + 1);
  set([...system, "blocks", name], content);
  return name;
}

export function blockFields(system, block) {
  const at = (name) => [...system, "blocks", name];
  const rename = ({ target }) => {
    const name = target.value.trim();
    const isFree = name && (name === block || !allNames(system).includes(name));
    target.setCustomValidity(isFree ? "" : "Give it a name that no part or block has.");
    if (!target.reportValidity() || name === block) return;
    set(at(name), get(at(block)));
    set(at(block), undefined);
    renameEverywhere(system, block, name);
    // Once the focus has moved on, so that it is kept.
    setTimeout(() => showRoot(at(name)));
  };
  const remove = () => {
    set(at(block), undefined);
    showRoot(system);
  };
  const box = element("input", { value: block, onchange: rename, "data-key": "block name" });
  return [
    labelled("Name of the block", box),
    !namesInUse(system).has(block) && button("Remove this unused block", remove),
  ];
}
