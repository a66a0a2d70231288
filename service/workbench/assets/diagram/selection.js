// Which blocks, links and junctions of the diagram are selected, and moving among them by key.
import { button } from "../dom.js";
import { draft, pointerTo } from "../draft.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** Paths by pointer, in the order of selecting. A junction's ends in `junctions` and its name. */
export function selection() {
  if (!draft.memory.has("selection")) draft.memory.set("selection", new Map());
  return draft.memory.get("selection");
}

/** A button that selects what is at `path`, and then sends a "select" event up the diagram. */
export function selector(path, content, attributes) {
  const pointer = pointerTo(path);
  const flip = ({ currentTarget: pressed }) => {
    if (!selection().delete(pointer)) selection().set(pointer, path);
    pressed.setAttribute("aria-pressed", selection().has(pointer));
    pressed.dispatchEvent(new Event("select", { bubbles: true }));
  };
  const state = { "aria-pressed": String(selection().has(pointer)), "data-pointer": pointer };
  return button(content, flip, { ...state, tabindex: -1, ...attributes });
}

/** The diagram is one stop for Tab. Arrows go to the nearest block that way; Escape deselects. */
export function moveInDiagram(event) {
  const canvas = event.currentTarget;
  const blocks = [...canvas.querySelectorAll("[aria-pressed]")];
  if (event.key === "Escape") {
    selection().clear();
    for (const block of blocks) block.setAttribute("aria-pressed", "false");
    canvas.dispatchEvent(new Event("select"));
  }
  if (!Object.hasOwn(ARROWS, event.key) || event.target.matches("input")) return;
  event.preventDefault();
  (event.target === canvas ? blocks[0] : nearest(event.target, blocks, ARROWS[event.key]))?.focus();
}

function nearest(start, blocks, [right, down]) {
  const centre = (block) => {
    const { x, y, width, height } = block.getBoundingClientRect();
    return [x + width / 2, y + height / 2];
  };
  const [x, y] = centre(start);
  const ahead = blocks.flatMap((block) => {
    const [dx, dy] = centre(block).map((at, axis) => at - [x, y][axis]);
    const [along, aside] = [dx * right + dy * down, Math.abs(dx * down + dy * right)];
    return along > 2 ? [[along + 3 * aside, block]] : [];
  });
  return ahead.sort(([one], [other]) => one - other)[0]?.[1];
}
