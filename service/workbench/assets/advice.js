// Asks the service what only it has rules for: what typed values mean, and which goal suits parts.
import { hasKey, postJson } from "./api.js";
import { show, understand } from "./state/draft.js";
import { systemOf, usedColumns } from "./state/system.js";
import { TEXT, listOf, memoized, pick, plain } from "./state/tree.js";
import { unsettled } from "./state/typing.js";
import { act, state } from "./store.js";

const MOST_AT_ONCE = 500;

const unread = () => unsettled(state.draft.job).filter(({ leaf }) => leaf.unread);

export const readValues = async (values, options) =>
  (await postJson("workbench/values", { values }, options)).readings;

/** Resolves once every typed value of the draft has been read. */
export async function readTyped(options) {
  while (unread().length) {
    const leaves = unread()
      .slice(0, MOST_AT_ONCE)
      .map(({ leaf }) => leaf);
    const values = leaves.map((leaf) => ({ text: leaf[TEXT], ...leaf.unread }));
    const readings = await readValues(values, options);
    act(understand, new Map(leaves.map((leaf, at) => [leaf, readings[at]])));
  }
}

/** Returns one part for each set of columns that parts fill, which is all that the goal goes by. */
const samplesOf = memoized((subsystems) => {
  const columns = (row) => usedColumns({ subsystems: [row] }).join();
  return new Map(listOf(subsystems).map((row) => [columns(row), row]));
});

let advisedOn;

async function readAdvice(options) {
  const system = systemOf(state.draft.job);
  const samples = samplesOf(system.subsystems);
  const rest = {
    ...plain(pick(system, ["resource_units"])),
    mission_time: system.mission_time && 1,
  };
  const shape = JSON.stringify([state.opened, [...samples.keys()], rest]);
  if (shape === advisedOn || !samples.size) return;
  const problem = { ...rest, subsystems: [...samples.values()].map(plain) };
  const advice = await postJson("workbench/goal", problem, options);
  advisedOn = shape;
  act(show, { advice });
}

let isBusy = false;

/** Catches up with the draft, one request at a time. After a failure, the next change tries again. */
export async function keepAdvised() {
  if (isBusy || (state.catalog.needs_key && !hasKey())) return;
  isBusy = true;
  try {
    for (let draft; draft !== state.draft;) {
      draft = state.draft;
      await readTyped({ isQuiet: true });
      await readAdvice({ isQuiet: true });
    }
  } catch {
    // Solving reads the values too, and says what is in the way.
  } finally {
    isBusy = false;
  }
}
