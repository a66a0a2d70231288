// The whole page: the problem on one side, and its result or its import on the other.
import { useErrorBoundary, useRef } from "preact/hooks";
import { askForKey } from "../api.js";
import { openFiles } from "../files.js";
import { attempt, save, settle, solve } from "../jobs.js";
import { faultsOf, jobOf, noticesOf } from "../state/derived.js";
import { endTyping, enterJson, redo, show, undo } from "../state/draft.js";
import { namesOf } from "../state/importing.js";
import { ask, goBack, openExample } from "../state/questions.js";
import { kindOf } from "../state/system.js";
import { getIn, layOut, plain } from "../state/tree.js";
import { inWords, placeOf } from "../state/wording.js";
import { act, state } from "../store.js";
import { Button, Help, Labelled, List, html } from "./controls.js";
import { Dialogs } from "./dialogs.js";
import { Field, faultText } from "./fields.js";
import { Reading } from "./reading.js";
import { Result } from "./result.js";

const MOST_FAULTS = 100;
const FILE_TYPES = ".csv,.tsv,.txt,.md,.xlsx,.xls,.ods,.json,.xml";

const formOf = (kind) => getIn(state.catalog.forms, [kind]);
const questionOf = (kind) => formOf(kind)?.question ?? inWords(kind);

export function Page() {
  const reading = state.showsReading && (state.refusal ?? state.draft.source);
  return html`
    <header class="top">
      <h1><img src="workbench/assets/icon.svg" alt="" width="24" height="24" />kofn</h1>
      <p>Workbench</p>
      <nav aria-label="Service">
        <${Button} class="quiet" onClick=${() => act(show, { dialog: "jobs" })}>Earlier jobs<//>
        ${
          state.catalog.needs_key &&
          html`
          <${Button} class="quiet" onClick=${() => askForKey("Jobs belong to the owner of the key.")}>API key<//>`
        }
        <a href="docs" target="_blank" class="button quiet">API docs</a>
      </nav>
    </header>
    <main>
      <section id="problem" aria-label="Problem">
        <${Toolbar} />
        <div id="sheet"><${Notice} /><${Editor} key=${state.opened} /></div>
        <div class="foot"><${FaultList} /><${RunBar} /></div>
      </section>
      ${reading && html`<${Reading} source=${reading} />`}
      <${Result} isHidden=${Boolean(reading)} />
    </main>
    <${Help} />
    <${Dialogs} />`;
}

function Toolbar() {
  const { catalog, draft } = state;
  const picker = useRef();
  const examples = Object.entries(catalog.examples);
  const shown =
    draft.from === "example" &&
    examples.find(([, job]) => job.metadata?.title === draft.job.metadata?.title);
  const option = ([name, job]) =>
    html`<option value=${name}>${job.metadata?.title ?? name}</option>`;
  const group = ({ name }) => html`
    <optgroup label=${questionOf(name)}>${examples.filter(([, job]) => kindOf(job) === name).map(option)}</optgroup>`;
  const onPick = ({ target }) => {
    if (target.files[0]) openFiles([...target.files]);
    // Or choosing the same file again, after correcting it, would do nothing.
    target.value = "";
  };
  return html`
    <div class="toolbar">
      <${Labelled} title="Question" size="wide">
        <select id="kinds" value=${kindOf(draft.job) ?? ""} onChange=${({ target }) => act(ask, target.value)}>
          ${catalog.kinds.map(({ name }) => html`<option value=${name}>${questionOf(name)}</option>`)}
        </select>
      <//>
      <${Labelled} title="Example">
        <select id="examples" value=${shown ? shown[0] : ""} onChange=${({ target }) => act(openExample, target.value)}>
          <option value="" disabled>Choose…</option>
          ${catalog.kinds.map(group)}
        </select>
      <//>
      <${Button} onClick=${() => picker.current.click()}>Open a file…<//>
      <input id="file" ref=${picker} type="file" multiple hidden accept=${FILE_TYPES} onChange=${onPick} />
    </div>`;
}

/** Where the work came from, and the way back to any that it displaced. */
function Notice() {
  const { source, file, displaced } = state.draft;
  const { length } = noticesOf(state.draft);
  const count = source?.problem.subsystems.length;
  const showReading = () => act(show, { showsReading: true, refusal: null });
  const parts = [
    state.isReading && html`<span>Reading…</span>`,
    file && html`<span>Opened ${file}.</span>`,
    source &&
      html`<span>Read ${count} ${count === 1 ? "subsystem" : "subsystems"} from ${namesOf(source.files)}.</span>`,
    source &&
      (!state.showsReading || state.refusal) &&
      html`
      <${Button} class="link" onClick=${showReading}>
        How it was read${length > 0 && ` (${length} to check)`}
      <//>`,
    displaced &&
      html`<${Button} class="link" onClick=${() => act(goBack)}>Back to what you had edited<//>`,
  ];
  return html`<div id="notice" role="status">${parts.some(Boolean) && html`<p class="notice">${parts}</p>`}</div>`;
}

function Editor() {
  const { draft } = state;
  const form = formOf(kindOf(draft.job));
  const asJson = state.asJson || !form || Boolean(draft.json?.question);
  const editAs = (json) =>
    attempt("Not shown", async () => (await settle()) && act(show, { asJson: json }));
  return html`
    <div class="title-row">
      ${!asJson && html`<${Field} path=${["metadata", "title"]} type="text" fallback="Heads the report" />`}
      <div class="joined" role="group" aria-label="Edit as">
        <${Button} aria-pressed=${!asJson} onClick=${() => editAs(false)}>Form<//>
        <${Button} aria-pressed=${asJson} onClick=${() => editAs(true)}>JSON<//>
      </div>
    </div>
    <div id="editor">
      ${
        asJson
          ? html`
        <textarea class="code whole" aria-label="The job as JSON" data-pointer="" spellcheck=${false}
          value=${draft.json?.text ?? layOut(jobOf(draft))}
          onInput=${({ target }) => act(enterJson, target.value)}
          onBlur=${() => queueMicrotask(() => act(endTyping))} />`
          : html`<${Guarded}><${form.Form} path=${["problem"]} /><//>`
      }
    </div>`;
}

/** JSON from a file may have any shape. One that no form can show must not take the page down. */
function Guarded({ children }) {
  const failed = useRef();
  useErrorBoundary(() => (failed.current = state.draft));
  if (failed.current !== state.draft) return children;
  return html`<p class="notice bad">The form cannot show this job. Correct it as JSON.</p>`;
}

/** All that stands in the way of solving. It is never out of view. */
function FaultList() {
  const faults = faultsOf(state);
  const link = (fault) => {
    const place = state.asJson
      ? fault.pointer
      : placeOf(plain(state.draft.job), fault.pointer, Boolean(fault.path));
    const go = () => act(show, { focus: { pointer: fault.pointer } });
    return html`<${Button} class="link" onClick=${go}>${place && `${place}: `}${faultText(fault)}<//>`;
  };
  return html`
    <div id="faults" role="alert">
      ${state.trouble && html`<strong>${state.trouble}</strong>`}
      ${
        faults.length > 0 &&
        html`
        <div><strong>${faults.length} ${faults.length === 1 ? "thing" : "things"} to correct</strong></div>
        <${List} items=${faults.slice(0, MOST_FAULTS).map(link)} />`
      }
    </div>`;
}

function RunBar() {
  const showCurl = () =>
    attempt("Not copied", async () => (await settle()) && act(show, { dialog: "curl" }));
  return html`
    <div class="run-bar">
      <${Button} id="run" class="primary" aria-keyshortcuts="Control+Enter" aria-busy=${state.isSending} onClick=${solve}>Solve<//>
      <span class="hint">Ctrl+Enter solves, F1 explains</span>
      <${Button} class="quiet" disabled=${!state.past.length} onClick=${() => act(undo)}>Undo<//>
      <${Button} class="quiet" disabled=${!state.future.length} onClick=${() => act(redo)}>Redo<//>
      <${Button} class="quiet" onClick=${save}>Save<//>
      <${Button} class="quiet" onClick=${showCurl}>Copy as curl<//>
    </div>`;
}
