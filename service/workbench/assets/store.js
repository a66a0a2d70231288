// Holds the state. Nothing changes it but `act`, and everything on screen is drawn from it.
import { isUnsaved } from "./state/derived.js";
import { initialState } from "./state/draft.js";
import { omit } from "./state/tree.js";

const STORED = "kofn.work";

/** The state as it is now. Modules that import it see each new one. */
export let state;

let listeners = [];

export function act(action, ...values) {
  const before = state;
  state = action(before, ...values);
  if (state !== before) for (const listener of listeners) listener(before);
}

/** Calls `listener` after each change, with the state before it. */
export function subscribe(listener) {
  listeners = [...listeners, listener];
}

/** Starts with what this tab last kept, and returns the id of the job that it then showed. */
export function start(catalog) {
  const { draft, isSaved, jobId } = JSON.parse(sessionStorage.getItem(STORED)) ?? {};
  const works = isSaved ? [draft, ...Object.values(draft.shelf)] : [];
  act(() => ({
    ...initialState(catalog),
    ...(draft && { draft }),
    saved: works.map(({ job }) => job),
  }));
  return jobId;
}

/** Keeps the work through a reload, or a visit to another page, as far as the browser has room. */
export function keep() {
  const about = { isSaved: !isUnsaved(state), jobId: state.result?.job?.id };
  const withoutFiles = omit(state.draft, ["source", "displaced"]);
  sessionStorage.removeItem(STORED);
  for (const draft of [state.draft, withoutFiles, { ...withoutFiles, shelf: {} }]) {
    try {
      sessionStorage.setItem(STORED, JSON.stringify({ draft, ...about }));
      return;
    } catch {
      // It is too large, so try with less. Before unsaved work is lost, the page asks.
    }
  }
}

/** Leaves nothing of the user's in this tab. */
export function forgetEverything() {
  sessionStorage.removeItem(STORED);
  history.replaceState(null, "", location.pathname);
  act(() => ({ ...initialState(state.catalog), opened: state.opened + 1 }));
}
