import { backToPlain } from "../state/questions.js";
import { resourcesOf } from "../state/system.js";
import { getIn, keysOf, unique } from "../state/tree.js";
import { inWords, labelOf } from "../state/wording.js";
import { act, state } from "../store.js";
import { Actions, Button, Fields, Note, Section, html } from "../views/controls.js";
import { fieldsOf, valueAt } from "../views/fields.js";

export const question = "Does the answer survive doubtful data?";

export function Form({ path }) {
  const { problem, vary } = valueAt(path);
  const form = getIn(state.catalog.forms, [problem?.kind]);
  if (!form?.doubts)
    return html`<${Note}>The problem to study is missing or of another kind. Correct it as JSON.<//>`;
  const field = fieldsOf(path);
  const doubt = (name, at) =>
    fieldsOf([...path, "vary"])(name, {
      ...{
        title: `${resourcesOf(state.draft).includes(name) ? inWords(name) : labelOf(name)} ±`,
        type: "percent",
        fallback: "certain",
      },
      around: at === 0 ? [...path, "vary"] : undefined,
    });
  return html`
    <${Section} title="Doubt in the data">
      <${Note}>Each run draws every doubtful input within its range, and solves the problem again.<//>
      <${Fields}>${unique([...form.doubts(problem), ...keysOf(vary)]).map(doubt)}<//>
      <${Fields}>
        ${field("runs", { fallback: 1000 })}
        ${field("seed", { fallback: 0 })}
        ${field("confidence", { type: "percent", fallback: "such as 90%" })}
      <//>
      <${Actions}><${Button} class="link" onClick=${() => act(backToPlain)}>Back to the plain problem<//><//>
    <//>
    <${form.Form} path=${[...path, "problem"]} />`;
}
