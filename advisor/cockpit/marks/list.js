// The course as a list. A tap on a mark opens what can be done to it.

import { html, setText } from "../dom.js";
import { MILE_M, joined } from "../format.js";
import { button, card, commandButton, entry, row, send, setPressed } from "../parts/buttons.js";
import { stepper } from "../parts/stepper.js";
import { markSearch } from "./search.js";
import { bearingStepper, course, courseMarks, goButton, options, rebuilt, undoButton } from "./widgets.js";

/** @typedef {import("./widgets.js").Mark} Mark */

/**
 * The ways of saying where a mark is.
 * @param {(place: object) => void} put
 */
function placer(put) {
  const origin = options({ boat: "Boat", line: "Line", previous: "Last mark" }, "boat");
  const bearing = bearingStepper();
  const range = stepper("Distance, nautical miles", [1, 0.1], (/** @type {number} */ miles) =>
    Math.max(miles, 0.05).toFixed(2),
  );
  const there = button("There", () =>
    put({
      bearing_deg: bearing.value(),
      distance_m: range.value() * MILE_M,
      magnetic: bearing.isMagnetic(),
      origin: origin.value(),
    }),
  );
  const element = html(
    "div",
    { class: "rows" },
    row(button("Here, at the boat", () => put({}))),
    html("p", {}, "Or by bearing and distance from:"),
    [origin.element, bearing.element, range.element, row(there)],
    entry("Position", "Put", (/** @type {string} */ position) => put({ position })),
  );
  range.set(1);

  function update() {
    bearing.update();
    there.disabled = !(Number.isFinite(bearing.value()) && Number.isFinite(range.value()));
  }
  element.addEventListener("input", update);
  return { element, update };
}

/** @returns {import("../extensions.js").Part} */
export function listCard() {
  /** @type {{index: number, name: string} | null} */
  let picked = null;
  /** @type {"move" | "insert" | null} */
  let doing = null;

  /**
   * @param {{index: number, name: string} | null} mark
   * @param {"move" | "insert" | null} action
   */
  function open(mark, action) {
    [picked, doing] = [mark, action];
    update();
  }

  /**
   * @param {string} name
   * @param {object} args
   */
  async function change(name, args) {
    if (await send(name, args)) open(null, null);
  }

  const before = () => picked?.index ?? courseMarks().filter((mark) => !mark.finish).length;
  const side = options({ port: "Port", starboard: "Starboard", "": "Either" }, "port");
  const place = placer((where) =>
    doing === "move"
      ? change("move_mark", { ...picked, ...where })
      : change("mark", { before: before(), side: side.value() || null, ...where }),
  );
  const search = markSearch("Find a mark to add", { port: "Port", starboard: "Stbd" }, (name, to) =>
    change("mark", { before: before(), name, side: to }),
  );
  const [title, summary] = [html("h2"), html("p")];
  const adding = html("div", { class: "rows" }, search.element, side.element);
  const cancel = row(button("Cancel", () => open(null, null)));
  const editor = html("div", { class: "rows" }, title, adding, place.element, cancel);

  /** @param {Mark} mark */
  function actions(mark) {
    const sides = Object.entries({ port: "To port", starboard: "To starboard" }).map(
      ([to, label]) => {
        const element = button(label, () => change("mark_side", { ...picked, side: to }));
        setPressed(element, mark.side === to);
        return element;
      },
    );
    return [
      row(
        button("Move", () => open(picked, "move")),
        button("Insert", () => open(picked, "insert")),
        button("Remove", () => change("remove_mark", { ...picked })),
      ),
      !mark.ends && row(sides),
    ];
  }

  const list = rebuilt(
    "rows",
    () => ({ marks: courseMarks(), next: course().next_index, at: picked?.index }),
    ({ marks, next, at }) =>
      marks.map((mark, index) => {
        const words = `${index === next ? "▶ " : ""}${joined(mark.name, mark.side)}`;
        const press = () => open(index === at ? null : { index, name: mark.name }, null);
        const line = button(words, press, { class: "listed", "aria-expanded": `${index === at}` });
        return [row(line), index === at && actions(mark)];
      }),
  );
  const undo = undoButton(true);
  const overview = html(
    "div",
    { class: "rows" },
    list.element,
    row(
      button("Add a mark", () => open(null, "insert")),
      goButton("New course", "new"),
    ),
    row(
      commandButton("Clear marks", "clear_marks", {}, () => true),
      commandButton("Reset course", "reset_course", {}, () => true),
    ),
  );

  function update() {
    // Another phone may have changed the course meanwhile.
    const marks = course().marks;
    if (marks && picked && marks[picked.index]?.name !== picked.name) picked = doing = null;
    [overview.hidden, editor.hidden, adding.hidden] = [!!doing, !doing, doing !== "insert"];
    const where = picked ? `before ${picked.name}` : "at the end";
    setText(title, doing === "move" ? `Move ${picked?.name}` : `Add a mark ${where}`);
    const { laps, shortened } = course();
    const state = joined(laps > 1 && `${laps} laps`, shortened && "shortened");
    setText(summary, courseMarks().length ? state : "No course is set.");
    [list, undo, place, search].forEach((part) => part.update());
  }
  return { element: card("Marks", row(undo.element), summary, overview, editor), update };
}
