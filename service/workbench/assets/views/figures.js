// The tables and plots of a summary, which the service has already written out and drawn.
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { Note, html } from "./controls.js";

const MOST_ROWS_UNSCROLLED = 14;
const MOST_COLUMNS_ON_A_PHONE = 3;

function TablePart({ title, headings, breadth, styles, rows, total, note }) {
  const row = (cells) =>
    html`<tr>${cells.map((cell, at) => html`<td class=${styles[at]} data-title=${headings[at]}>${cell}</td>`)}</tr>`;
  const frame = rows.length > MOST_ROWS_UNSCROLLED ? "tall" : "scroll";
  const stacking = headings.length > MOST_COLUMNS_ON_A_PHONE ? "stacks" : "";
  return html`
    <div class=${frame} role="region" aria-label=${title} tabindex="0">
      <table class="${breadth} ${stacking}">
        <thead><tr>${headings.map((text, at) => html`<th class=${styles[at]}>${text}</th>`)}</tr></thead>
        <tbody>${rows.map(row)}</tbody>
        ${total && html`<tfoot>${row(total)}</tfoot>`}
      </table>
    </div>
    ${note && html`<${Note}>${note}<//>`}`;
}

/** A table that is too wide for the pane comes in several parts. */
export const Table = ({ parts }) => parts.map((part) => html`<${TablePart} ...${part} />`);

export const TitledTable = ({ parts }) =>
  parts.length > 0 && html`<h3>${parts[0].title}</h3><${Table} parts=${parts} />`;

export function Plot({ title, drawing }) {
  const content = () => {
    if (!drawing) return html`<p class="pending">Drawing…</p>`;
    if (drawing.failure) return html`<${Note}>Not drawn: ${drawing.failure}<//>`;
    return html`<${Drawing} title=${title} ...${drawing} />`;
  };
  return html`<figure><h3>${title}</h3>${content()}</figure>`;
}

/** A click picks the nearest of its `points`; the slider does the same from the keyboard. */
function Drawing({ title, sheets, caption, table, points }) {
  const [picked, setPicked] = useState(null);
  const picker = useRef();
  const onPick = (at) => {
    setPicked(at);
    requestAnimationFrame(() =>
      picker.current?.querySelector("h3")?.scrollIntoView({ block: "nearest" }),
    );
  };
  const slide = ({ target }) => setPicked(target.valueAsNumber);
  return html`
    ${sheets.map((svg, at) => html`<${Sheet} ...${{ title, svg }} ...${at === 0 && points.length > 0 && { picked, onPick }} />`)}
    <figcaption>${caption}</figcaption>
    ${
      points.length > 0 &&
      html`
      <div class="picker" ref=${picker}>
        <label>
          Click a point, or slide, to see its design
          <input type="range" min="0" max=${points.length - 1} value=${picked ?? 0}
            aria-valuetext=${points[picked]?.[0].title} onInput=${slide} onFocus=${slide} />
        </label>
        ${picked !== null && html`<${TitledTable} parts=${points[picked]} />`}
      </div>`
    }
    <${TitledTable} parts=${table} />`;
}

function Sheet({ title, svg, picked, onPick }) {
  const frame = useRef();
  const markers = () =>
    [...frame.current.querySelectorAll(".pickable use")].map((marker) =>
      ["x", "y"].map((axis) => Number(marker.getAttribute(axis))),
    );
  useLayoutEffect(() => {
    frame.current.replaceChildren(
      new DOMParser().parseFromString(svg, "image/svg+xml").documentElement,
    );
  }, [svg]);
  useLayoutEffect(() => {
    if (picked == null) return;
    const [cx, cy] = markers()[picked];
    const ring = document.createElementNS("http://www.w3.org/2000/svg", "circle");
    for (const pair of Object.entries({ class: "picked", r: 9, cx, cy }))
      ring.setAttribute(...pair);
    frame.current.firstChild.append(ring);
    return () => ring.remove();
  }, [svg, picked]);
  const onClick = ({ clientX, clientY }) => {
    const spot = new DOMPoint(clientX, clientY).matrixTransform(
      frame.current.firstChild.getScreenCTM().inverse(),
    );
    const distances = markers().map(([x, y]) => Math.hypot(x - spot.x, y - spot.y));
    onPick(distances.indexOf(Math.min(...distances)));
  };
  return html`
    <div ref=${frame} class="sheet ${onPick ? "picking" : ""}" role="img" aria-label=${title} tabindex="0"
      onClick=${onPick && onClick} />`;
}
