// Named blocks, which are drawn once and then stand wherever a part can.
import { button, element } from "../dom.js";
import { get, set } from "../draft.js";
import { labelled } from "../fields.js";
import { GONE, inSeries, tidied } from "./nesting.js";
import { blockNames, namesInUse, partNames, renameEverywhere, showRoot } from "./roots.js";

const isTaken = (system, name) => [...partNames(system), ...blockNames(system)].includes(name);

/** Makes a block of these parts in series, and gives its name. */
export function newBlock(system, parts) {
  let number = blockNames(system).length + 1;
  while (isTaken(system, `Block ${number}`)) number += 1;
  const content = tidied(inSeries(parts));
  if (content === GONE) return GONE;
  set([...system, "blocks", `Block ${number}`], content);
  return `Block ${number}`;
}

export function blockFields(system, block) {
  const at = (name) => [...system, "blocks", name];
  const rename = ({ target }) => {
    const name = target.value.trim();
    const isFree = name && (name === block || !isTaken(system, name));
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
