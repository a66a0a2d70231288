// How what is typed in a field becomes its value, and how a value is written there.
import { isObject, layOut } from "./draft.js";
import { helpFor } from "./help.js";

const NUMBER = /^([+-]?(?:\d+\.?\d*|\.\d+))(?:e([+-]?\d+))?\s*(%?)$/i;
// 1,234 could be near one or near a thousand, so it is left for the service to refuse.
const DECIMAL_COMMA = /^(?![+-]?[1-9]\d{0,2},\d{3}\b)([+-]?\d+),(?=\d)/;

/** What is not clearly a number stays text, and comes back as a fault beside its field. */
function readNumber(text) {
  const found = NUMBER.exec(text.trim().replace(DECIMAL_COMMA, "$1."));
  const value = found && Number(`${found[1]}e${Number(found[2] ?? 0) - (found[3] ? 2 : 0)}`);
  return Number.isFinite(value) ? value : text;
}

/** A comma among digits parts two numbers only where nothing else does, and never as in 1,700. */
function readNumbers(text) {
  const entries = text.split(/,?\s+|,$|;/).filter(Boolean);
  const isBare = entries.length === 1 && !/,\d{3}(?!\d)/.test(text);
  return (isBare ? entries[0].split(",") : entries).map(readNumber);
}

const HOURS_IN = [
  [/^(h|hrs?|hours?|)$/, 1],
  [/^(min|minutes?)$/, 1 / 60],
  [/^(d|days?)$/, 24],
  [/^(weeks?)$/, 168],
  [/^(months?)$/, 730],
  [/^(y|yrs?|years?)$/, 8760],
];

/** In hours. Nobody gives a time to three decimals, so 43,800 is in thousands. */
function readTime(text) {
  const [, amount, unit] = /^(.*?)\s*([a-z]*)$/is.exec(text.trim());
  const grouped = /^[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/.test(amount);
  const value = readNumber(grouped ? amount.replaceAll(",", "") : amount);
  const hours = HOURS_IN.find(([names]) => names.test(unit.toLowerCase()))?.[1];
  if (typeof value !== "number" || !hours) return text;
  return hours === 1 ? value : +(value * hours).toPrecision(12);
}

/** A comma parts two times, unless it stands among the digits of one, as in 43,800. */
const readTimes = (text) =>
  text
    .split(/;|,(?!\d{3}(?!\d))|(?<=\b\d{4,}),|(?<=[\da-z])\s+(?=[\d.])/i)
    .filter((part) => part.trim())
    .map((part) => (/,.*,/.test(part) ? part : readTime(part)));

export const plain = (value) => (typeof value === "object" ? JSON.stringify(value) : String(value));

/** From "a: 1; b: 2". Nothing unless each entry has one colon. */
function readPairs(text) {
  const entries = text.split(";").filter((entry) => entry.trim());
  const pairs = entries.map((entry) => /^\s*([^:]*?)\s*:([^:]*)$/.exec(entry)?.slice(1));
  return pairs.every(Boolean) ? pairs : undefined;
}

const writePairs = (pairs) =>
  pairs.map(([name, value]) => `${name}: ${TYPES.numbers.write(value)}`).join("; ");

const TYPES = {
  text: { read: (text) => text, write: plain },
  number: {
    read: readNumber,
    // A rate would be clipped to its leading zeros.
    write: (value) => (value > 0 && value < 1e-4 && value.toExponential?.()) || plain(value),
  },
  percent: {
    read: (text) => readNumber(text.includes("%") ? text : `${text}%`),
    write: (value) =>
      typeof value === "number" ? `${+(100 * value).toPrecision(12)}%` : plain(value),
  },
  numbers: {
    read: readNumbers,
    write: (value) => (Array.isArray(value) ? value.join(", ") : plain(value)),
  },
  words: {
    read: (text) => text.split(/[\s,;]+/).filter(Boolean),
    write: (value) => (Array.isArray(value) ? value.join(", ") : plain(value)),
  },
  states: {
    read: (text) =>
      readPairs(text)?.map(([capacity, chance]) => ({
        capacity: readNumber(capacity),
        probability: readNumber(chance),
      })) ?? text,
    write: (value) =>
      Array.isArray(value)
        ? writePairs(value.map((state) => [state?.capacity, state?.probability]))
        : plain(value),
  },
  by_units: {
    read(text) {
      const pairs = readPairs(text)?.map(([name, totals]) => [name, readNumbers(totals)]);
      return pairs ? Object.fromEntries(pairs) : text;
    },
    write: (value) => (isObject(value) ? writePairs(Object.entries(value)) : plain(value)),
  },
  json: { read: JSON.parse, write: layOut },
};

/** The `read` and `write` of a field. */
export function typeOf({ path, type = "number" }) {
  const read = helpFor(path)?.is_time && { number: readTime, numbers: readTimes }[type];
  return read ? { ...TYPES[type], read } : TYPES[type];
}
