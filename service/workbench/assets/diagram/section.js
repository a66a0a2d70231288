// The structure as a diagram that is edited in place: select blocks, then say how they join.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { deselect, removeBlock, renameBlock, rootOnShow, startDrawing } from "../state/drawing.js";
import { addWay, chooseForm, formOf, removeWay, showRoot } from "../state/menus.js";
import { allNames, placesOf, rootsOf } from "../state/structures.js";
import { faultsOf } from "../state/derived.js";
import { pointerTo, within } from "../state/tree.js";
import { act, state } from "../store.js";
import {
  Actions,
  Button,
  Committed,
  Fields,
  Foldable,
  Labelled,
  Note,
  html,
} from "../views/controls.js";
import { Chooser, Faults, Field, fieldsOf, valueAt } from "../views/fields.js";
import { ListGrid } from "../views/grid.js";
import { Drawing } from "./blocks.js";
import { Tools } from "./tools.js";

const FORMS = [
  ["whole", "Either works or fails"],
  ["demand", "Must have capacity for a demand"],
  ["outputs", "Serves several outputs"],
  ["modes", "Can do its job in several ways"],
];
const FORM_HELP = "A system may be worth something even when some of it has failed.";
const HELP =
  "Select blocks, then say how they are joined. A part that is added twice is shared. " +
  "In a network, select two junctions and add the part that links them. " +
  "Arrow keys move, Space selects, and Escape clears.";
const MOST_NAMED = 8;
const LEAST_READABLE_ZOOM = 0.65;
const ZOOMS = [
  ["auto", "Automatic"],
  ["fit", "To fit"],
  ...[1.5, 1, 0.75, 0.5, 0.25].map((zoom) => [zoom, `${100 * zoom}%`]),
];
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

export function Structure({ path }) {
  const system = valueAt(path);
  const form = formOf(system);
  const root = rootOnShow(state);
  return html`
    <${Foldable} title="Structure" hasContent=${form !== "whole" || root}>
      <${Fields}>
        <${Chooser} title="The system" help=${FORM_HELP} options=${FORMS} value=${form}
          onChoose=${(chosen) => act(chooseForm, chosen)} />
      <//>
      ${form === "demand" && html`<${Demand} path=${[...path, "performance", form]} />`}
      ${(form === "outputs" || form === "modes") && html`<${Ways} ...${{ path, form, root }} />`}
      ${
        form === "whole" &&
        system.structure == null &&
        html`
        <${Note}>The parts are in series: every one of them must work.<//>
        <${Actions}><${Button} onClick=${() => act(startDrawing)}>Draw another structure<//><//>`
      }
      ${root && html`<${Diagram} ...${{ path, system, root }} />`}
    <//>`;
}

const Demand = ({ path }) => html`
  <${Note}>Give each part its Capacity. The system delivers as much as its weakest subsystem.<//>
  <${ListGrid} path=${path} noun="demand level" columns=${[{ path: ["level"] }, { path: ["weight"], fallback: 1 }]} />`;

/** The fields of a system with several outputs or modes, of which one may be the `root` on show. */
function Ways({ path, form, root }) {
  const list = [...path, "performance", form];
  const field = fieldsOf([...path, "performance"]);
  const noun = form.slice(0, -1);
  const at = root?.path[0] === "performance" ? root.path[2] : undefined;
  return html`
    <${Fields}>
      ${form === "outputs" && field("levels", { type: "numbers", size: "wide" })}
      ${form === "modes" && at !== undefined && html`<${Field} path=${[...list, at, "level"]} title="Level of mode ${at + 1}" />`}
      ${field("required_level", { fallback: "none" })}
    <//>
    <${Actions}>
      <${Button} onClick=${() => act(addWay)}>Add another ${noun}<//>
      ${
        at !== undefined &&
        valueAt(list).length > 1 &&
        html`
        <${Button} onClick=${() => act(removeWay, root.path)}>Remove ${noun} ${at + 1}<//>`
      }
    <//>`;
}

function Diagram({ path, system, root }) {
  const [zoom, setZoom] = useState("auto");
  const [fillsWindow, setFillsWindow] = useState(false);
  const canvas = useZoom(zoom, fillsWindow);
  const roots = rootsOf(system);
  const places = placesOf(system);
  const { block } = root;
  const pointer = pointerTo([...path, ...root.path]);
  const fillWindow = (fills) => {
    setFillsWindow(fills);
    setZoom(fills ? "fit" : "auto");
  };
  const onKeyDown = (event) => {
    if (event.key !== "Escape") return;
    if (state.diagram.selection.length) act(deselect);
    else if (fillsWindow) fillWindow(false);
  };
  return html`
    <div class="drawing-board ${fillsWindow ? "fills-window" : ""}" onKeyDown=${onKeyDown}>
      <${Note}>${HELP}<//>
      <${Fields}>
        ${
          roots.length > 1 &&
          html`
          <${Chooser} title="Show" options=${roots.map((one) => [pointerTo(one.path), one.title])} value=${pointerTo(root.path)}
            onChoose=${(chosen) => act(showRoot, roots.find((one) => pointerTo(one.path) === chosen).path)} />`
        }
        ${
          block !== undefined &&
          html`
          <${Labelled} title="Name of the block">
            <${Committed} value=${block} onCommit=${(name) => act(renameBlock, block, name)} />
          <//>`
        }
        <${Chooser} title="Zoom" size="small" options=${ZOOMS} value=${zoom} onChoose=${setZoom} />
        <${Button} onClick=${() => fillWindow(!fillsWindow)}>${fillsWindow ? "Back to the form" : "Fill the window"}<//>
        ${
          block !== undefined &&
          !places.has(block) &&
          html`
          <${Button} onClick=${() => act(removeBlock, block)}>Remove this unused block<//>`
        }
      <//>
      <div class="canvas" ref=${canvas} role="group" aria-label="Block diagram" tabindex="0"
        data-pointer=${pointer} onKeyDown=${moveInDiagram}>
        <div class="zoomed"><${Drawing} system=${path} root=${root.path} /></div>
      </div>
      <${Tools} system=${system} root=${root} />
      <${Faults} faults=${faultsOf(state).filter((fault) => within(fault.pointer, pointer))} />
      <${Unused} names=${allNames(system).filter((name) => !places.has(name))} />
    </div>`;
}

/** Returns the reference for the diagram's frame, whose content is then kept at the zoom. */
function useZoom(zoom, fillsWindow) {
  const canvas = useRef();
  useLayoutEffect(() => {
    const frame = canvas.current;
    const drawing = frame.firstChild.firstChild;
    const fit = () => {
      const across = (frame.offsetWidth - 28) / drawing.offsetWidth;
      const room = fillsWindow ? frame.offsetHeight : parseFloat(getComputedStyle(frame).maxHeight);
      const down = zoom === "fit" ? (room - 20) / drawing.offsetHeight : Infinity;
      const fitting = Math.min(fillsWindow ? 1.5 : 1, across, down);
      // Left to itself, a large diagram scrolls and stays readable, but for a phone.
      const least = matchMedia("(max-width: 600px)").matches ? 0 : LEAST_READABLE_ZOOM;
      const factor = { auto: Math.max(fitting, least), fit: fitting }[zoom] ?? zoom;
      if (!(factor > 0)) return;
      // Scaling leaves an element's room as it was, so the one around it is given the new size.
      drawing.style.scale = factor;
      frame.firstChild.style.width = `${factor * drawing.offsetWidth}px`;
      frame.firstChild.style.height = `${factor * drawing.offsetHeight}px`;
    };
    let request;
    const observer = new ResizeObserver(() => (request = requestAnimationFrame(fit)));
    for (const element of [frame, drawing]) observer.observe(element);
    fit();
    return () => {
      observer.disconnect();
      cancelAnimationFrame(request);
    };
  }, [zoom, fillsWindow]);
  return canvas;
}

function Unused({ names }) {
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  const text = `Not in the diagram yet: ${names.slice(0, MOST_NAMED).join(", ")}${more}.`;
  return names.length > 0 && html`<p class="stale">${text}</p>`;
}

/** The diagram is one stop for Tab, and arrows go to the nearest block that way. */
function moveInDiagram(event) {
  if (!Object.hasOwn(ARROWS, event.key) || event.target.matches("input")) return;
  event.preventDefault();
  const blocks = [...event.currentTarget.querySelectorAll("[aria-pressed]")];
  const isOnFrame = event.target === event.currentTarget;
  (isOnFrame ? blocks[0] : nearest(event.target, blocks, ARROWS[event.key]))?.focus();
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
