// Starts the workbench.
import { askForKey, requestJson } from "./api.js";
import { copyAsCurl } from "./curl.js";
import { byId, element, fill, label } from "./dom.js";
import { draft, get, load, restore, store } from "./draft.js";
import { forms, loadForms } from "./editor.js";
import { declareHelp } from "./help.js";
import "./history.js";
import "./importer.js";
import "./keeping.js";
import { replaceDraft, showNotice } from "./notice.js";
import { declareColumns } from "./part_columns.js";
import { openJob, run } from "./runner.js";

const question = (kind) => forms.get(kind)?.question ?? label(kind);

function offerQuestions({ kinds, examples }) {
  const select = byId("kinds");
  // Each question as it was left, for as long as the parts are the same ones.
  const asked = new Map();
  draft.addEventListener("replace", () => asked.clear());
  fill(
    select,
    kinds.map(({ name }) => element("option", { value: name }, question(name))),
  );
  select.addEventListener("change", () => {
    const kind = kinds.find(({ name }) => name === select.value);
    const problem = get(["problem"]) ?? {};
    const adapted = forms.get(kind.name)?.adapt?.(problem, asked.get(kind.name));
    asked.set(problem.kind, problem);
    // The user's own parts carry over to another question; an example's need not.
    if (adapted && draft.edited) load({ ...draft.job, problem: adapted }, true);
    else replaceDraft(examples[kind.example]);
  });
}

function offerExamples({ kinds, examples }) {
  const select = byId("examples");
  const groups = kinds.map(({ name: kind }) => {
    const own = Object.entries(examples).filter(([, job]) => job.problem.kind === kind);
    const options = own.map(([name, job]) =>
      element("option", { value: name }, job.metadata?.title ?? name),
    );
    return element("optgroup", { label: question(kind) }, options);
  });
  fill(select, element("option", { value: "", disabled: true }, "Choose one…"), groups);
  select.addEventListener("change", () => replaceDraft(examples[select.value]));
  const follow = () => {
    const title = !draft.edited && get(["metadata", "title"]);
    select.value =
      Object.keys(examples).find((name) => examples[name].metadata?.title === title) ?? "";
    byId("kinds").value = get(["problem", "kind"]);
  };
  for (const change of ["load", "edit"]) draft.addEventListener(change, follow);
}

function wireButtons(catalog) {
  byId("run").disabled = false;
  byId("run").addEventListener("click", run);
  byId("open-curl").addEventListener("click", () => copyAsCurl(catalog.needs_key));
  byId("open-key").hidden = !catalog.needs_key;
  byId("open-key").addEventListener("click", () =>
    askForKey("Jobs belong to the owner of the key."),
  );
  document.addEventListener("keydown", (event) => {
    const inDialog = document.querySelector("dialog[open]");
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || inDialog) return;
    event.preventDefault();
    run();
  });
}

const linkedJob = () => new URLSearchParams(location.hash.slice(1)).get("job");

async function start() {
  const catalog = await requestJson("workbench/catalog");
  declareHelp(catalog.help);
  declareColumns(catalog.part_fields);
  await loadForms(catalog.kinds);
  offerQuestions(catalog);
  offerExamples(catalog);
  const reloaded = performance.getEntriesByType("navigation")[0]?.type === "reload";
  const restored = restore();
  if (!restored) load(catalog.examples[catalog.kinds[0].example]);
  wireButtons(catalog);
  addEventListener("pagehide", store);
  addEventListener("hashchange", () => linkedJob() && openJob(linkedJob()));
  if (linkedJob()) await openJob(linkedJob(), { keepDraft: restored && reloaded });
}

start().catch((error) => showNotice(`The workbench could not start: ${error.message}`, "bad"));
