// Values as they were typed. A field keeps its text, and the service says what that text means,
// so that the page has no rules for numbers and units of its own.
import { TEXT, isObject, isTyped, keysOf, layOut, memoized } from "./tree.js";

// Nearly every number is of this form, which needs no asking.
const PLAIN_NUMBER = /^(?:[1-9]\d{0,14}|0(?:\.\d+)?)$/;
const FORMS = { numbers: "list", states: "states", by_units: "by_units" };
const HOURS_PER_YEAR = 8760;

/**
 * Returns the node for a text. Of the field, `type` is "number" (the default), "percent",
 * "numbers", "states", "by_units", "text", "words" or "json"; `keep` makes an empty one null and
 * not absent; and `holds`, `unit` and `usual` are for typed_values.py.
 */
export function typed(text, { type = "number", keep, holds, unit, usual } = {}) {
  if (!text.trim()) return keep ? null : undefined;
  if (type === "text") return text;
  if (type === "words") return { [TEXT]: text, value: text.split(/[\s,;]+/).filter(Boolean) };
  if (type === "json") return { [TEXT]: text, ...parsed(text) };
  if (type === "number" && !usual && PLAIN_NUMBER.test(text))
    return { [TEXT]: text, value: Number(text) };
  const unread = { holds: type === "percent" ? type : holds, form: FORMS[type], unit, usual };
  return { [TEXT]: text, value: text, unread };
}

export function parsed(text) {
  try {
    return { value: JSON.parse(text) };
  } catch (error) {
    return { value: text, question: `This is not valid JSON: ${error.message}` };
  }
}

/** Returns each value that is not read yet or has a question, with its path. */
export const unsettled = memoized((node) => {
  if (isTyped(node)) return node.unread || node.question ? [{ path: [], leaf: node }] : [];
  const steps = Array.isArray(node) ? [...node.keys()] : keysOf(node);
  return steps.flatMap((step) =>
    unsettled(node[step]).map(({ path, leaf }) => ({ path: [step, ...path], leaf })),
  );
});

/** Returns the `text` that a field shows for a node, and the `unit` of time in that text. */
export function written(node, field = {}) {
  if (isTyped(node)) {
    // Until a text is settled, the unit of the one that it replaced is still in doubt.
    const open = node.unread ?? (node.question && node.field);
    return { text: node[TEXT], unit: node.unit ?? open?.usual };
  }
  if (node == null) return { text: "" };
  if (field.type === "json") return { text: layOut(node) };
  if (typeof node !== "number") return { text: inOneLine(node, field.type) };
  if (field.type === "percent") return { text: `${+(100 * node).toPrecision(12)}%` };
  const yearly = node * HOURS_PER_YEAR;
  const isPerHour = ["rate", "amount_per_hour"].includes(field.holds);
  if (isPerHour && !isShort(node) && isShort(yearly)) return inUnit(yearly, "a year", field.unit);
  return { text: field.holds === "probability" ? digits(node, 16) : rounded(node) };
}

/** Returns the text of an amount such as $900 a year. */
export function inUnit(amount, unit, currency = "") {
  const number = rounded(amount);
  const priced = /^\p{Sc}$/u.test(currency) ? currency + number : number;
  return { text: `${priced} ${unit}`, unit };
}

const isShort = (number) => +number.toPrecision(10) === +number.toPrecision(13);

// A figure that was worked out from others would fill its cell with digits. Its value keeps them.
const rounded = (number) => digits(number, isShort(number) || number > 1e5 ? 13 : 6);

function digits(number, count) {
  const near = +number.toPrecision(count);
  return near > 0 && near < 1e-4 ? near.toExponential() : String(near);
}

function inOneLine(value, type) {
  const pairs = (entries) => entries.map(([name, one]) => `${name}: ${inOneLine(one)}`).join("; ");
  if (type === "states" && Array.isArray(value))
    return pairs(value.map((state) => [state?.capacity, state?.probability]));
  if (type === "by_units" && isObject(value)) return pairs(Object.entries(value));
  if (Array.isArray(value)) return value.map((one) => inOneLine(one)).join(", ");
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}
