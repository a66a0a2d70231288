// Shows a plot that the service drew, and lets its points be picked.
import { element, fill, shape } from "./dom.js";
import { titledTable } from "./table.js";

export function plotContent(title, { sheets, caption, table, points }) {
  const pictures = sheets.map(
    (text) => new DOMParser().parseFromString(text, "image/svg+xml").documentElement,
  );
  const style = points.length ? "sheet picking" : "sheet";
  const frames = pictures.map((picture) =>
    element("div", { class: style, role: "img", "aria-label": title }, picture),
  );
  return [
    frames,
    element("figcaption", {}, caption),
    points.length > 0 && picker(pictures[0], points),
    titledTable(table),
  ];
}

/** A click picks the nearest marker; the slider does the same from the keyboard. */
function picker(picture, points) {
  const markers = [...picture.querySelectorAll(".pickable use")].map((marker) => ({
    x: Number(marker.getAttribute("x")),
    y: Number(marker.getAttribute("y")),
  }));
  const ring = shape("circle", { class: "picked", r: 9 });
  const design = element("div");
  const slider = element("input", { type: "range", min: 0, max: points.length - 1, value: 0 });
  const pick = (at) => {
    slider.value = at;
    slider.setAttribute("aria-valuetext", points[at][0].title);
    ring.setAttribute("cx", markers[at].x);
    ring.setAttribute("cy", markers[at].y);
    picture.append(ring);
    fill(design, titledTable(points[at]));
  };
  slider.addEventListener("input", () => pick(slider.valueAsNumber));
  slider.addEventListener("focus", () => pick(slider.valueAsNumber));
  picture.addEventListener("click", (event) => {
    const spot = new DOMPoint(event.clientX, event.clientY).matrixTransform(
      picture.getScreenCTM().inverse(),
    );
    const distances = markers.map(({ x, y }) => Math.hypot(x - spot.x, y - spot.y));
    pick(distances.indexOf(Math.min(...distances)));
    design.querySelector("h3").scrollIntoView({ block: "nearest" });
  });
  return element(
    "div",
    { class: "picker" },
    element("label", {}, "Click a point, or slide, to see its design", slider),
    design,
  );
}
