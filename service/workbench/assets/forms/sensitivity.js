import { button, element, label } from "../dom.js";
import { draft, get, keysAt, load } from "../draft.js";
import { forms } from "../editor.js";
import { field, fields, hint, section } from "../fields.js";

export const question = "Does the answer survive doubtful data?";

/** A study of `problem`, which starts by doubting its failure data. */
export function studyOf(problem) {
  const units = (problem.subsystems ?? problem.suppliers ?? []).flatMap(
    (one) => one?.choices ?? [one],
  );
  const rated = units.some((unit) => unit?.failure_rate ?? unit?.mtbf ?? unit?.lifetime);
  const vary = { [rated ? "failure_rate" : "failure_probability"]: 0.2 };
  // Neither is of use in a run.
  const { frontier, explain, ...inner } = problem;
  return { kind: "sensitivity", vary, problem: inner };
}

export const adapt = (problem) => forms.get(problem.kind)?.doubts && studyOf(problem);

export function render(path) {
  const inner = [...path, "problem"];
  const form = forms.get(get([...inner, "kind"]));
  if (!form?.doubts)
    return hint("The problem to study is missing or of another kind. Correct it as JSON.");
  const names = new Set([...form.doubts(inner), ...keysAt([...path, "vary"])]);
  const varied = [...names].map((name) =>
    field({
      path: [...path, "vary", name],
      title: `${label(name)} ±`,
      type: "percent",
      fallback: "certain",
    }),
  );
  const leave = () => load({ ...draft.job, problem: get(inner) }, true);
  return [
    section(
      "Doubt in the data",
      hint("Each run draws every doubtful input within its range, and solves the problem again."),
      fields(varied),
      fields(
        field({ path: [...path, "runs"], fallback: 1000 }),
        field({ path: [...path, "seed"], fallback: 0 }),
        field({
          path: [...path, "confidence"],
          title: "Robust in this share",
          type: "percent",
          fallback: "such as 90%",
        }),
      ),
      element(
        "div",
        { class: "actions" },
        button("Back to the plain problem", leave, { class: "link" }),
      ),
    ),
    form.render(inner),
  ];
}
