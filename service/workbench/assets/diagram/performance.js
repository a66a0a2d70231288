// Systems that degrade: one that must meet a demand, serves several outputs, or has several modes.
import { button, element } from "../dom.js";
import { get, listAt, pointerTo, reshape, set } from "../draft.js";
import { chooser, field, fields, hint, labelled } from "../fields.js";
import { listGrid } from "../grid.js";
import { everyPart, rootsOf, showRoot } from "./roots.js";

const FORMS = [
  [undefined, "Either works or fails"],
  ["demand", "Must have capacity for a demand"],
  ["outputs", "Serves several outputs"],
  ["modes", "Can do its job in several ways"],
];
const HELP = "A system may be worth something even when some of it has failed.";
const KEEPS_THE_FIRST = "Keep only the first diagram? Undo brings the others back.";
const KEEPS_NONE = "A demand needs every subsystem, so drop the diagram? Undo brings it back.";

const formOf = (system) =>
  FORMS.find(([form]) => form && get([...system, "performance", form]) != null)?.[0];

export function formChooser(system) {
  const attributes = { "data-key": "form", "aria-description": HELP };
  const choose = (form) => changeForm(system, form);
  return labelled("The system", chooser(FORMS, formOf(system), choose, attributes));
}

/** What is drawn carries over, as far as the new form has a place for it. */
function changeForm(system, form) {
  const drawn = rootsOf(system)
    .filter(({ block }) => block === undefined)
    .map(({ path }) => get(path));
  const places = form === "demand" ? 0 : form ? Infinity : 1;
  if (drawn.length > places && !confirm(places ? KEEPS_THE_FIRST : KEEPS_NONE)) return reshape();
  const ways = drawn.length ? drawn : [everyPart(system)];
  const levels = evenLevels(1, ways.length);
  const starts = {
    demand: { demand: [{}] },
    outputs: { outputs: ways, levels },
    modes: { modes: ways.map((structure, at) => ({ level: levels[at], structure })) },
  };
  set([...system, "performance"], starts[form]);
  set([...system, "structure"], form ? undefined : drawn[0]);
  if (!places) set([...system, "blocks"], undefined);
  showRoot(system);
}

/** The form's own fields. `root` is the path of the structure on show, if there is one. */
export function performanceFields(system, root) {
  const [path, form] = [[...system, "performance"], formOf(system)];
  if (form === "demand")
    return [
      hint("Give each part its Capacity. The system delivers as much as its weakest subsystem."),
      listGrid([...path, form], "demand level", [
        { path: ["level"] },
        { path: ["weight"], fallback: 1 },
      ]),
    ];
  if (!form) return null;
  const list = [...path, form];
  const noun = form === "modes" ? "mode" : "output";
  const at = root?.[path.length] === form ? root[list.length] : undefined;
  const levels = { title: "Level with 0, 1, 2… lost", type: "numbers", size: "wide" };
  const canRemove = at !== undefined && listAt(list).length > 1;
  return [
    fields(
      form === "outputs" && field({ path: [...path, "levels"], ...levels }),
      form === "modes" &&
        at !== undefined &&
        field({ path: [...list, at, "level"], title: `Level of mode ${at + 1}` }),
      field({ path: [...path, "required_level"], fallback: "none" }),
    ),
    element(
      "div",
      { class: "actions" },
      button(`Add another ${noun}`, () => addWay(system, form)),
      canRemove && button(`Remove ${noun} ${at + 1}`, () => removeWay(system, form, at)),
    ),
  ];
}

function addWay(system, form) {
  const list = [...system, "performance", form];
  const added = [...list, listAt(list).length];
  const structure = everyPart(system);
  set(list, [...listAt(list), form === "modes" ? { structure } : structure]);
  if (form === "outputs") keepLevelsEven(system);
  showRoot(form === "modes" ? [...added, "structure"] : added, pointerTo(added));
}

function removeWay(system, form, at) {
  const list = [...system, "performance", form];
  set(list, listAt(list).toSpliced(at, 1));
  if (form === "outputs") keepLevelsEven(system);
  showRoot(system, pointerTo(list));
}

const evenLevels = (top, outputs) =>
  Array.from({ length: outputs + 1 }, (_, lost) => +(top * (1 - lost / outputs)).toPrecision(6));

/** Levels that fall evenly follow the number of outputs. Any others are the user's to mend. */
function keepLevelsEven(system) {
  const path = [...system, "performance", "levels"];
  const levels = listAt(path);
  if (levels.length > 1 && String(levels) === String(evenLevels(levels[0], levels.length - 1)))
    set(path, evenLevels(levels[0], listAt([...system, "performance", "outputs"]).length));
}
