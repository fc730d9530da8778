// The ways of entering a whole course: by the marks' names, as saved, or laid to a bearing.

import { html, setText } from "../dom.js";
import { MILE_M, clamp } from "../format.js";
import { button, card, commandButton, entry, row, send } from "../parts/buttons.js";
import { stepper } from "../parts/stepper.js";
import { store } from "../store.js";
import { libraryMarks, markSearch } from "./search.js";
import { bearingStepper, course, courseMarks, goButton, options, rebuilt } from "./widgets.js";

/** @typedef {import("../extensions.js").Part} Part */

const MAX_LAPS = 50;
const NO_LIBRARY = "To pick marks by name, add the club's GPX, KML or CSV file under Set-up.";

/** @param {number} usual */
function lapStepper(usual) {
  const spelled = (/** @type {number} */ count) => String(clamp(Math.round(count), 1, MAX_LAPS));
  const laps = stepper("Laps", [1], spelled);
  laps.set(usual);
  return laps;
}

/**
 * @param {string} name
 * @param {object} args
 */
async function setCourse(name, args) {
  const done = await send(name, args);
  if (done) location.hash = "marks";
  return done;
}

/** @returns {Part} */
export function byNameCard() {
  /** @type {{name: string, side: string}[]} */
  let draft = [];
  const redraft = (/** @type {typeof draft} */ marks) => {
    draft = marks;
    update();
  };
  const search = markSearch("Find a mark", { port: "Port", starboard: "Stbd" }, (name, side) =>
    redraft([...draft, { name, side }]),
  );
  const [words, note] = [html("p", { class: "draft" }), html("p")];
  const back = button("Take off", () => redraft(draft.slice(0, -1)));
  const upload = row(goButton("Set-up", "setup"));
  const laps = lapStepper(1);
  const finish = options({ start: "Start line", "": "Last mark" }, "start");
  const set = button("Set course", async () => {
    const args = { marks: draft, laps: laps.value(), finish: finish.value() || null };
    if (await setCourse("set_course", args)) redraft([]);
  });
  const form = html(
    "div",
    { class: "rows" },
    [row(words, back), search.element, laps.element],
    [html("p", {}, "Finish at the"), finish.element, row(set)],
  );

  function update() {
    const { warnings = [] } = /** @type {any} */ (store.last("library"));
    const listed = draft.map(({ name, side }) => `${name} ${side === "port" ? "port" : "stbd"}`);
    setText(words, listed.join(", ") || "Tap each mark's side, in order");
    setText(note, libraryMarks().length ? warnings.join(". ") : NO_LIBRARY);
    form.hidden = !libraryMarks().length;
    upload.hidden = !form.hidden;
    set.disabled = back.disabled = !draft.length;
    search.update();
  }
  return { element: card("By name", form, note, upload), update };
}

/** @returns {Part} */
export function savedCard() {
  const list = rebuilt(
    "rows saved",
    () => /** @type {string[]} */ (course().saved ?? []),
    (names) =>
      names.map((name) =>
        row(
          button(name, () => setCourse("set_course", { saved: name })),
          commandButton("Delete", "delete_course", { name }, () => true),
        ),
      ),
  );
  const save = entry("Name this course", "Save", (/** @type {string} */ name) =>
    send("save_course", { name }),
  );
  const element = card("Saved courses", list.element, save);

  function update() {
    list.update();
    save.hidden = !courseMarks().length;
    element.hidden = save.hidden && !course().saved?.length;
  }
  return { element, update };
}

/** @returns {Part} */
export function templateCard() {
  const kinds = { "windward-leeward": "Up-down", trapezoid: "Trapezoid" };
  const [kind, bearing, laps] = [options(kinds, "windward-leeward"), bearingStepper(), lapStepper(2)];
  const beat = stepper("Beat, nautical miles", [1, 0.1], (/** @type {number} */ miles) =>
    clamp(miles, 0.2, 25).toFixed(2),
  );
  const lay = button("Lay course", () =>
    setCourse("lay_course", {
      kind: kind.value(),
      twd_deg: bearing.value(),
      magnetic: bearing.isMagnetic(),
      beat_m: beat.value() * MILE_M,
      laps: laps.value(),
    }),
  );
  const from = html("p");
  const element = card(
    "By bearing and distance",
    [from, kind.element, bearing.element],
    [beat.element, laps.element, row(lay)],
  );
  beat.set(0.8);

  function update() {
    const { pin, boat } = course().line ?? {};
    setText(from, `The first mark, from ${pin && boat ? "the middle of the line" : "the boat"}.`);
    bearing.update();
    lay.disabled = ![bearing, beat, laps].every((part) => Number.isFinite(part.value()));
  }
  element.addEventListener("input", update);
  return { element, update };
}
