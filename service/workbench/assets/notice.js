// The message above the form, and the way back after a job has replaced the user's edits.
import { button, byId, element, fill } from "./dom.js";
import { draft, load } from "./draft.js";

let displaced = null;

export function showNotice(children, tone = "") {
  fill(byId("notice"), children && element("div", { class: `notice ${tone}` }, children));
  byId("sheet").scrollTop = 0;
}

/** Loads `job`, and offers to undo that if it displaces work. `message` is shown with it. */
export function replaceDraft(job, { message, edited = false } = {}) {
  if (draft.edited) displaced = draft.job;
  draft.dispatchEvent(new Event("replace"));
  load(job, edited);
  const undo = () => {
    const job = displaced;
    displaced = null;
    load(job, true);
    showNotice(null);
    byId("kinds").focus();
  };
  const offer =
    displaced && element("div", {}, button("Back to what you had edited", undo, { class: "link" }));
  showNotice((message || offer) && [message, offer]);
}
