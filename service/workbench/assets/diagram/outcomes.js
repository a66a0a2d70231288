// A part's block, and what a result says of it: the units chosen, and its share of the failures.
import { element } from "../dom.js";
import { draft } from "../draft.js";
import { selector } from "./selection.js";

/** `where` is said after the rest, to those who cannot see the wires. */
export function partBlock(path, name, where) {
  const content = [element("span"), " ", element("small")];
  const block = selector(path, content, { class: "block", "aria-description": where });
  block.dataset.part = name;
  showOutcome(block);
  return block;
}

function showOutcome(block) {
  const { units, shares } = draft.memory.get("outcomes") ?? {};
  const [count, share] = [units, shares].map((byName) => byName?.get(block.dataset.part));
  const size = share < 0.001 ? "<0.1" : +(100 * share).toPrecision(2);
  block.firstChild.textContent = count
    ? `${block.dataset.part} ×\u00a0${count}`
    : block.dataset.part;
  block.lastChild.textContent = share >= 0 ? `in ${size}% of failures` : "";
  block.style.setProperty("--share", `${100 * (share ?? 0)}%`);
}

function showOutcomes(outcomes) {
  draft.memory.set("outcomes", outcomes);
  document.querySelectorAll(".diagram [data-part]").forEach(showOutcome);
}

export function showDesign(design) {
  const groups = Array.isArray(design) ? design : [];
  showOutcomes({ units: new Map(groups.map((group) => [group.name, group.units])) });
}

/** They come later than the design, and not at all if the problem has been edited since. */
export function showShares(shares) {
  const outcomes = draft.memory.get("outcomes");
  if (outcomes) showOutcomes({ ...outcomes, shares: new Map(Object.entries(shares)) });
}

draft.addEventListener("edit", () => draft.memory.get("outcomes") && showOutcomes(undefined));
