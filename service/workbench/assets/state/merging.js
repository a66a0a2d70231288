// Merges three versions of a system: the `base` that a file was last read as, `mine` with the user's
// edits, and `theirs`, which is the new reading. Where both have changed a value, the user's stands.
import { GONE, followParts } from "./structures.js";
import { partNames } from "./system.js";
import {
  ASIDE,
  ORIGIN,
  getIn,
  isObject,
  keysOf,
  listOf,
  omit,
  pick,
  plain,
  same,
  setIn,
  unique,
} from "./tree.js";

export const DRAWN = ["structure", "blocks"];

/** Returns the merged value. `onClash` is called for each place in it that both have changed. */
function merged(base, mine, theirs, onClash) {
  if (same(base, theirs) || same(mine, theirs)) return mine;
  if (same(base, mine)) return theirs;
  const versions = [base, mine, theirs];
  if (versions.every((one) => Array.isArray(one) && one.length === base.length && isObject(one[0])))
    return mine.map((one, at) => merged(base[at], one, theirs[at], onClash));
  if (!versions.every((one) => one === undefined || isObject(one))) {
    onClash?.();
    return mine;
  }
  const mergeField = (next, key) =>
    setIn(next, [key], merged(...versions.map((one) => getIn(one, [key])), onClash));
  const fields = unique(versions.flatMap(keysOf)).reduce(mergeField, mine);
  return keysOf(fields).length ? fields : undefined;
}

/**
 * Returns the merged `system`; the parts in which the user's value `clashed` with a new one; and the
 * edited rows that the new reading has `leftOut`, which the next merge takes in case they come back.
 * If `isSameTable`, rows whose names have changed are known by their places.
 */
export function mergeSystems(base, mine, theirs, { leftOut = [], isSameTable }) {
  const ofMine = new Map(listOf(mine.subsystems).map((row) => [row?.[ORIGIN], row]));
  const earlier = [
    ...leftOut,
    ...base.subsystems.map((before) => ({ before, own: ofMine.get(before.name) })),
  ];
  const unmatched = new Map(earlier.map((one) => [one.before.name, one]));
  const [myNames, theirNames] = [mine, theirs].map((system) => new Set(partNames(system)));
  const goesByPlace = isSameTable && base.subsystems.length === theirs.subsystems.length;
  const clashed = [];
  const pairs = theirs.subsystems.flatMap((row, at) => {
    const isRenamed =
      goesByPlace && !unmatched.has(row.name) && !theirNames.has(base.subsystems[at].name);
    const { before, own } = unmatched.get(isRenamed ? base.subsystems[at].name : row.name) ?? {};
    unmatched.delete(before?.name);
    const isNew = !own || own !== ofMine.get(before.name);
    // The user has removed it, or has given its name to another part.
    if ((before && !own) || (isNew && myNames.has(plain((own ?? row).name)))) return [];
    if (!own) return [{ row }];
    const fields = merged(before, own, row, () => clashed.push(plain(own.name)));
    return [
      {
        row: { ...fields, ...pick(own, [ASIDE]), [ORIGIN]: row.name },
        own: isNew ? undefined : own,
      },
    ];
  });
  const added = listOf(mine.subsystems).filter((row) => isObject(row) && row[ORIGIN] === undefined);
  pairs.push(...added.map((row) => ({ row, own: row })));
  let system = { ...mine, subsystems: pairs.map(({ row }) => row) };
  for (const name of ["mission_time", "resource_units"])
    system = setIn(system, [name], merged(base[name], mine[name], theirs[name]));
  return {
    system: withDiagram(system, pairs, base, theirs),
    clashed: unique(clashed),
    leftOut: [...unmatched.values()].filter(({ before, own }) => !same(before, own)),
  };
}

/** Returns the system with the user's diagram, unless the reading has a new one, for its parts. */
function withDiagram(system, pairs, base, theirs) {
  const isRedrawn = !same(pick(base, DRAWN), pick(theirs, DRAWN));
  const drawnAs = ({ own, row }) => (isRedrawn ? row[ORIGIN] : plain(own?.name));
  const names = new Map(pairs.map((pair) => [drawnAs(pair), plain(pair.row.name)]));
  const undrawn = pairs
    .filter((pair) => drawnAs(pair) === undefined)
    .map(({ row }) => plain(row.name));
  const drawn = isRedrawn ? { ...omit(system, DRAWN), ...pick(theirs, DRAWN) } : system;
  return followParts(drawn, (name) => names.get(name) ?? GONE, undrawn);
}
