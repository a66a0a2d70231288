// Draws blocks within blocks. The style sheet lays them out, and adds the wires.
import { element } from "../dom.js";
import { get } from "../draft.js";
import { input } from "../fields.js";
import { isNetwork, joinOf } from "./nesting.js";
import { drawNetwork } from "./network.js";
import { partBlock } from "./outcomes.js";
import { selector } from "./selection.js";

const TITLES = { series: "Series", parallel: "Parallel", of: "Vote" };

export function drawBlock(path) {
  const node = get(path);
  const key = joinOf(node);
  if (isNetwork(node)) return group(path, "Network", drawNetwork([...path, "network"]));
  if (node?.not) return group(path, "Not", rows("abreast", [[...path, "not"]]));
  if (!key) return partBlock(path, typeof node === "string" ? node : JSON.stringify(node));
  const parts = node[key].map((_, at) => [...path, key, at]);
  const needed = key === "of" && [
    input(
      { path: [...path, "at_least"], keep: true },
      { "aria-label": "How many must work", "aria-description": null },
    ),
    `of ${parts.length} must work`,
  ];
  return group(path, TITLES[key], rows(key === "series" ? "along" : "abreast", parts), needed);
}

const rows = (style, paths) =>
  element(
    "div",
    { class: style },
    paths.map((path) => element("div", {}, drawBlock(path))),
  );

const group = (path, title, content, more) =>
  element(
    "div",
    { class: "group", role: "group", "aria-label": title },
    element("div", { class: "group-top" }, selector(path, title, { class: "link" }), more),
    content,
  );
