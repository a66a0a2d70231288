// The plain controls that every view is made of. Text only ever becomes text, and never markup.
import htm from "htm";
import { h } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";

export const html = htm.bind(h);

export const Button = ({ children, ...attributes }) =>
  html`<button type="button" ...${attributes}>${children}</button>`;

export const RemoveButton = ({ name, onClick }) =>
  html`<${Button} aria-label=${name} title=${name} onClick=${onClick}>×<//>`;

export const Actions = ({ children }) => html`<div class="actions">${children}</div>`;

export const Fields = ({ children }) => html`<div class="fields">${children}</div>`;

export const Note = ({ children }) => html`<p class="note">${children}</p>`;

export const List = ({ items }) => html`<ul>${items.map((item) => html`<li>${item}</li>`)}</ul>`;

export const Section = ({ title, children }) => html`<h2>${title}</h2>${children}`;

/** A section that folds away. It opens when it first `hasContent`, and only the user closes it. */
export function Foldable({ title, hasContent, children }) {
  const hasOpened = useRef(false);
  hasOpened.current ||= Boolean(hasContent);
  return html`<details open=${hasOpened.current}><summary>${title}</summary>${children}</details>`;
}

/** A select of [value, text] pairs. A `value` that is not among them is shown as it is. */
export function Select({ options, value, onChoose, ...attributes }) {
  const isListed = options.some(([one]) => one === value);
  const pairs = isListed
    ? options
    : [[value, value == null ? "Choose…" : String(value)], ...options];
  const box = useRef();
  // Also when a choice was refused, and so nothing else has changed.
  useLayoutEffect(() => {
    box.current.selectedIndex = pairs.findIndex(([one]) => one === value);
  });
  const onChange = ({ target }) => onChoose(pairs[target.selectedIndex][0]);
  return html`
    <select ref=${box} onChange=${onChange} ...${attributes}>
      ${pairs.map(([, text]) => html`<option>${text}</option>`)}
    </select>`;
}

/** A select that does something with what is chosen. */
export function Menu({ title, options, onChoose }) {
  // On a closed select an arrow key would choose whatever comes first.
  const onKeyDown = (event) => {
    if (!event.key.startsWith("Arrow") || !event.target.showPicker) return;
    event.preventDefault();
    event.target.showPicker();
  };
  const all = [[null, `${title}…`], ...options];
  return html`<${Select} aria-label=${title} value=${null} options=${all} ...${{ onChoose, onKeyDown }} />`;
}

/** A box whose text counts once it is left or Enter is pressed, such as a new name for a key. */
export function Committed({ value, onCommit, ...attributes }) {
  const [text, setText] = useState(null);
  const commit = ({ target }) => {
    setText(null);
    if (text !== null && target.value !== value) onCommit(target.value);
  };
  return html`
    <input value=${text ?? value} autocomplete="off" ...${attributes}
      onInput=${({ target }) => setText(target.value)}
      onBlur=${commit}
      onKeyDown=${(event) => event.key === "Enter" && commit(event)} />`;
}

/** A control under its `title`. `after` goes under the control. */
export function Labelled({ title, unit, help, size = "", after, children: control }) {
  // Without this, a select's options or a fault beside the field would join its name.
  const named = h(control.type, {
    "aria-label": title,
    "aria-description": help,
    ...control.props,
  });
  const text = html`<span>${title}${unit && ` (${unit})`}<${HelpMark} text=${help} /></span>`;
  return html`
    <div class="field ${size}">
      <label>${size === "flag" ? [named, text] : [text, named]}</label>${after}
    </div>`;
}

/** The mark to point at for a field's help, which `Help` shows. */
export const HelpMark = ({ text }) =>
  text &&
  html`<span class="help" aria-hidden="true" data-help=${text} onClick=${(event) => event.preventDefault()} />`;

/** The help for the mark that is pointed at, or for the field in which F1 is pressed. */
export function Help() {
  const [shown, setShown] = useState(null);
  const tip = useRef();
  useLayoutEffect(() => {
    const showFor = (target, text) =>
      setShown(text ? { text, box: target.getBoundingClientRect() } : null);
    const onPoint = ({ target }) => showFor(target, target.dataset?.help);
    document.addEventListener("keydown", (event) => {
      const text = event.key === "F1" && event.target.getAttribute("aria-description");
      if (text) event.preventDefault();
      showFor(event.target, text);
    });
    for (const type of ["pointerover", "click"]) document.addEventListener(type, onPoint);
    document.addEventListener("scroll", () => setShown(null), true);
  }, []);
  useLayoutEffect(() => {
    if (!shown) return;
    const { offsetWidth: width, offsetHeight: height, style } = tip.current;
    const { left, top, bottom } = shown.box;
    style.left = `${Math.max(4, Math.min(left, innerWidth - width - 8))}px`;
    style.top = `${bottom + height + 8 < innerHeight ? bottom + 4 : top - height - 4}px`;
  }, [shown]);
  return shown && html`<p id="help" aria-hidden="true" ref=${tip}>${shown.text}</p>`;
}
