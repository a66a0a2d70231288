// The table of a system's parts and their choices, and the fields that price them over a life.
import { useState } from "preact/hooks";
import { faultsOf } from "../state/derived.js";
import { LIFE_CYCLE, enterLifeCycle, moneyOf } from "../state/menus.js";
import {
  BY_CHOICE,
  addChoice,
  addColumn,
  addPart,
  enterCell,
  removeChoice,
  removeColumn,
  removePart,
  rename,
} from "../state/parts.js";
import { columnsOf, namesUnder, resourcesOf } from "../state/system.js";
import { getIn, isObject, keysOf, listOf, pointerTo } from "../state/tree.js";
import { act, state } from "../store.js";
import { Button, Fields, Foldable, Menu, RemoveButton, Section, html } from "./controls.js";
import { Field, fieldsOf, titleAt, unitOf, unitPath, valueAt } from "./fields.js";
import { Grid, cellPath } from "./grid.js";

// Lists and tables that are typed in one line: the type of each, and an example.
const BY_UNITS = { type: "by_units", fallback: "cost: 10, 18; weight: 5, 9" };
const IN_A_LINE = {
  states: { type: "states", fallback: "0: 5%; 50: 95%" },
  resources_by_units: BY_UNITS,
  overhead_by_units: BY_UNITS,
};

/** Returns a column for each field of a unit and of a group that the service lists. */
const declaredColumns = () =>
  state.catalog.part_fields.map(
    ({ name, title, of_group: ofGroup, type, allowed, default: fallback }) => ({
      ...{ path: name.split("."), title, ofGroup, fallback },
      type: Object.hasOwn(BY_CHOICE, name) ? "number" : type,
      options: allowed && (fallback ? allowed : [[undefined, ""], ...allowed]),
      ...IN_A_LINE[name],
    }),
  );

/**
 * The parts of the system at `path`. `always` names the columns that show even while they are
 * empty, `offered` are all those that there can be, and `fresh` is what a new row starts with.
 * A column that is `ofGroup` comes after those of a unit, unless it `isFirst`.
 */
export function Parts({ path: system, always = [], offered = declaredColumns(), fresh }) {
  const path = [...system, "subsystems"];
  const unitFields = offered.filter((one) => !one.ofGroup).map((one) => one.path[0]);
  const rows = listOf(valueAt(path)).flatMap((row, at) => rowsOf(row, [...path, at], unitFields));
  const used = columnsOf(state.draft);
  const faulted = faultsOf(state).map(({ pointer }) =>
    pointer.replace(/^.*?\/subsystems\/\d+(\/choices\/\d+)?/, ""),
  );
  const isShown = ({ path: [name, ...inner] }) =>
    always.includes(name) ||
    [...used, ...faulted].includes(pointerTo([name, ...inner])) ||
    used.includes(`/${BY_CHOICE[name]}`) ||
    (name === "capacity" && valueAt([...system, "performance", "demand"]) != null);
  const money = unitOf(system, moneyOf(state));
  const editable = (column) => ({
    unit: column.path[0].endsWith("_cost") ? money : undefined,
    ...column,
    onEnter: (...typed) => act(enterCell, column.path, ...typed),
    onRemove: always.includes(column.path[0]) ? undefined : () => act(removeColumn, column.path),
  });
  const shown = offered.filter(isShown);
  const resource = (name) => ({
    ...{ path: ["resources", name], title: name },
    ...{ unit: unitOf(system, name), unitPath: unitPath(system, name) },
  });
  const columns = [
    ...shown.filter((column) => column.isFirst),
    ...shown.filter((column) => !column.ofGroup),
    ...resourcesOf(state.draft).map(resource),
    ...shown.filter((column) => column.ofGroup && !column.isFirst),
    ...namesUnder(used, "labels").map((title) => ({
      path: ["labels", title],
      title,
      type: "text",
    })),
  ];
  const names = {
    ...{ path: ["name"], title: "Subsystem", type: "text" },
    onEnter: (cell, text) => act(rename, [cell], [text]),
    onFill: (cells, texts) => act(rename, cells, texts),
  };
  // The new column may be out of view in a wide table, so its first cell gets the focus.
  const add = (column) => {
    const row = rows.find((one) => !one.skips(column));
    act(addColumn, column.path, row && cellPath(row, column));
  };
  const hidden = offered.filter((column) => !isShown(column));
  const titleOf = (column) => column.title ?? titleAt([...path, ...column.path]);
  return html`
    <${Section} title="Parts">
      <${Grid} path=${path} columns=${[names, ...columns.map(editable)]} rows=${rows}>
        <${Button} onClick=${() => act(addPart, fresh)}>Add a subsystem<//>
        <${Menu} title="Add a column" options=${hidden.map((one) => [one, titleOf(one)])} onChoose=${add} />
        <${ResourceAdder} onAdd=${(name) => add({ path: ["resources", name] })} />
      <//>
    <//>`;
}

function rowsOf(subsystem, path, unitFields) {
  const at = path.at(-1);
  const name = subsystem?.name || `row ${at + 1}`;
  const choices = listOf(subsystem?.choices);
  const isOwn = (column) => column.ofGroup || ["name", "labels"].includes(column.path[0]);
  const isByChoice = ({ path: [field] }) => Object.hasOwn(BY_CHOICE, field);
  const own = {
    path,
    name,
    skips(column) {
      const value = getIn(subsystem, column.path);
      if (isByChoice(column) && isObject(value)) return true;
      return choices.length > 0 && !isOwn(column) && value == null;
    },
    actions: html`
      <${Button} aria-label="+ choice for ${name}" title="Add an alternative part for ${name}"
        onClick=${() => act(addChoice, at, unitFields)}>+ choice<//>
      <${RemoveButton} name="Remove ${name}" onClick=${() => act(removePart, at)} />`,
  };
  const nested = choices.map((choice, place) => ({
    path: [...path, "choices", place],
    name: `${name}, ${choice?.name}`,
    isNested: true,
    // A field holds one count or a count for each choice, and typing one must not wipe the other.
    skips: (column) =>
      isByChoice(column) ? !isObject(subsystem[BY_CHOICE[column.path[0]]] ?? {}) : column.ofGroup,
    elsewhere: (column) =>
      isByChoice(column) && [...path, BY_CHOICE[column.path[0]], String(choice?.name)],
    actions: html`<${RemoveButton} name="Remove ${name}, ${choice?.name}" onClick=${() => act(removeChoice, at, place)} />`,
  }));
  return [own, ...nested];
}

function ResourceAdder({ onAdd }) {
  const [text, setText] = useState("");
  const add = ({ target }) => {
    if (!text.trim()) return target.parentElement.firstChild.focus();
    setText("");
    onAdd(text.trim());
  };
  return html`
    <div class="joined">
      <input value=${text} placeholder="Another resource" aria-label="New resource"
        onInput=${({ target }) => setText(target.value)}
        onKeyDown=${(event) => event.key === "Enter" && add(event)} />
      <${Button} aria-label="Add the resource" onClick=${add}>Add<//>
    </div>`;
}

/** A budget for each resource. The first answers for the faults of them all. */
export function Budgets({ path }) {
  const budgets = [...path, "budgets"];
  const names = new Set([...resourcesOf(state.draft), ...keysOf(valueAt(budgets))]);
  return [...names].map(
    (name, at) => html`
    <${Field} key=${name} path=${[...budgets, name]} title="Budget for ${name}" fallback="no limit"
      unit=${unitOf(path, name)} around=${at === 0 ? budgets : undefined} />`,
  );
}

/** `lost` names the field for the cost of an interruption. */
export function LifeCycle({ path, lost = "downtime_cost" }) {
  const own = [...path, "life_cycle"];
  const field = fieldsOf(own);
  const onEnter = (...typed) => act(enterLifeCycle, ...typed);
  const money = moneyOf(state);
  const resources = resourcesOf(state.draft).map((name) => [name, name]);
  const hasChoice = lost === "downtime_cost" && resources.length > (money ? 1 : 0);
  const choose = (name) => act(enterLifeCycle, [...own, "resource"], name, { type: "text" });
  const inputs = html`
    <${Fields}>
      ${field("horizon", { fallback: "such as 15 years", around: own, onEnter })}
      ${field(lost, { fallback: 0, unit: unitOf(path, money), onEnter })}
      ${field("discount_rate", { type: "percent", fallback: "0%", onEnter })}
      ${hasChoice && field("resource", { options: resources, fallback: money, onChoose: choose })}
    <//>`;
  if (valueAt([...path, "minimize"]) === LIFE_CYCLE) return inputs;
  return html`<${Foldable} title="Life-cycle cost" hasContent=${valueAt(own)}>${inputs}<//>`;
}
