// Inputs that are tied to a place in the draft, each with its help and its faults.
import { useRef } from "preact/hooks";
import { faultsOf } from "../state/derived.js";
import { answer, endTyping, enter, set } from "../state/draft.js";
import { getIn, pathOf, plain, pointerTo, within } from "../state/tree.js";
import { written } from "../state/typing.js";
import { capitalized, helpFor, inPageWords, inWords, labelOf } from "../state/wording.js";
import { act, state } from "../store.js";
import { Button, Fields, Foldable, Labelled, Select, html } from "./controls.js";

const OWN_UNITS = { time: " (h)", interval: " (h)", rate: " (1/h)", amount_per_hour: " (per h)" };
const HINTS = {
  time: " Type hours, or add a unit such as days or years.",
  interval: " Type hours, or a list with a unit, such as 6, 12, 24 months.",
  rate: " Type it per hour, or add a unit such as FIT or a year.",
  amount_per_hour: " Type it per hour, or as in 900 a year.",
};

/** Returns the JSON at a path of the draft. */
export const valueAt = (path) => plain(getIn(state.draft.job, path));

/** Returns where the problem at `path` says what a resource is measured in. */
export const unitPath = (path, resource = "cost") => [...path, "resource_units", resource];

/** Returns the unit of a resource of the problem at `path`, if it has one. */
export function unitOf(path, resource) {
  const unit = valueAt(unitPath(path, resource));
  return typeof unit === "string" ? unit : undefined;
}

/** Returns the `help` for the field at `path`, and what it `holds`. */
export function describe(path) {
  const { text, holds } = helpFor(state.catalog, state.draft.job, path);
  const help = text?.replace(/`([^`]+)`/g, (_, name) => `“${labelOf(name)}”`);
  return { help: help && help + (HINTS[holds] ?? ""), holds };
}

/** Returns the label of the field at `path`, with the unit that a bare number is in. */
export const titleAt = (path) => labelOf(path.at(-1)) + (OWN_UNITS[describe(path).holds] ?? "");

/** Returns the faults at `path` or inside it, and those of the object `around` it as a whole. */
export function faultsAt(path, around) {
  const [own, outer] = [pointerTo(path), around && pointerTo(around)];
  return faultsOf(state).filter(({ pointer }) => within(pointer, own) || pointer === outer);
}

export const faultId = (fault) => `fault-${faultsOf(state).indexOf(fault)}`;

export function faultText({ path, pointer, detail }) {
  // The JSON view shows the fields by their own names.
  if (path || state.asJson) return detail;
  const own = pathOf(pointer).findLast((step) => !/^\d+$/.test(step));
  const text = inPageWords(detail, state.catalog, own);
  return text.startsWith(own) ? text : capitalized(text);
}

export function Fault({ fault }) {
  const offer = (text) =>
    html`<${Button} onClick=${() => act(answer, fault.path, text)}>${text}<//>`;
  return html`
    <div class="fault">
      <span id=${faultId(fault)}>${faultText(fault)}</span>${fault.answers?.map(offer)}
    </div>`;
}

export const Faults = ({ faults }) => faults.map((fault) => html`<${Fault} fault=${fault} />`);

/**
 * A bare input. `type`, `keep` and `unit` are as in typing.js, and "flag" is a type too. A select
 * has `options`: values, or [value, text] pairs. `fallback` is what the service assumes. `onEnter`
 * and `onChoose` stand in for the plain actions, and `usual` is the unit of the cell's column.
 */
export function Input(props) {
  const { path, type, keep, unit, usual, options, fallback, around, onEnter, onChoose, ...rest } =
    props;
  const faults = faultsAt(path, around);
  const shared = {
    "data-pointer": pointerTo(path),
    "aria-invalid": faults.length ? "true" : undefined,
    "aria-describedby": faults.map(faultId).join(" ") || undefined,
    ...rest,
  };
  const choose = onChoose ?? ((value) => act(set, path, value === fallback ? undefined : value));
  if (options) {
    const pairs = options.map((one) => (Array.isArray(one) ? one : [one, inWords(one)]));
    const value = valueAt(path) ?? fallback;
    return html`<${Select} options=${pairs} value=${value} onChoose=${choose} ...${shared} />`;
  }
  if (type === "flag") {
    const flip = ({ target }) =>
      act(set, path, target.checked === Boolean(fallback) ? undefined : target.checked);
    return html`<input type="checkbox" checked=${Boolean(valueAt(path) ?? fallback)} onChange=${flip} ...${shared} />`;
  }
  const field = { type, keep, unit, holds: describe(path).holds };
  return html`<${TextBox} ...${{ path, field, usual, onEnter }} placeholder=${fallback} ...${shared} />`;
}

function TextBox({ path, field, usual, onEnter, ...attributes }) {
  const { text, unit } = written(getIn(state.draft.job, path), field);
  // A bare number in the place of "150 FIT" may mean FIT, or what the label says.
  const replaced = useRef();
  if (state.typing !== pointerTo(path)) replaced.current = unit ?? usual;
  const onInput = ({ target }) => {
    const typedAs = { ...field, usual: replaced.current ?? undefined };
    if (onEnter) onEnter(path, target.value, typedAs);
    else act(enter, path, target.value, typedAs);
  };
  return html`
    <input class=${field.type ?? "number"} value=${text} spellcheck=${false} autocomplete="off"
      onInput=${onInput} onBlur=${() => queueMicrotask(() => act(endTyping))} ...${attributes} />`;
}

/** What a text such as "5 years" is taken to mean. */
export function Meaning({ path }) {
  const means = getIn(state.draft.job, path)?.means;
  return means && html`<span class="meaning">= ${means}</span>`;
}

/** An input with its label, which is the `title` or else the field's own. `size` may be "wide". */
export function Field({ title, size, ...input }) {
  const { path, around, type, unit } = input;
  const faults = faultsAt(path, around);
  const after = faults.length
    ? html`<${Faults} faults=${faults} />`
    : html`<${Meaning} path=${path} />`;
  return html`
    <${Labelled} title=${title ?? titleAt(path)} help=${describe(path).help} unit=${unit}
      size=${type === "flag" ? type : size} after=${after}>
      <${Input} ...${input} />
    <//>`;
}

/** Returns a function that gives the field of a name, in the object at `path`. */
export const fieldsOf = (path) => (name, props) =>
  html`<${Field} key=${name} path=${[...path, name]} ...${props} />`;

/** A labelled select that is tied to no one field. */
export const Chooser = ({ title, help, size, ...select }) =>
  html`<${Labelled} ...${{ title, help, size }}><${Select} ...${select} /><//>`;

/** The unit of a problem whose only resource is its cost. */
export const CostUnit = ({ path }) =>
  html`<${Field} path=${unitPath(path)} title="Unit of cost" type="text" fallback="such as $" />`;

/** The job's own options, folded away with the form's rarer fields. */
export const MoreOptions = ({ children }) => html`
  <${Foldable} title="More options">
    <${Fields}>${children}<${Field} path=${["time_limit_seconds"]} fallback=${300} /><//>
  <//>`;
