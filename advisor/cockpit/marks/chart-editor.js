// Changes a mark on the chart: tap it, tap its new place, and confirm. Spray alone moves nothing.

import { dot, line } from "../charts/canvas.js";
import { html, setText } from "../dom.js";
import { button, row, send } from "../parts/buttons.js";
import { course, courseMarks, goButton, undoButton } from "./widgets.js";

/** @typedef {{lat: number, lon: number}} Place */
/** @typedef {{em: number, at: (place: Place) => [number, number], place: (pixel: number[]) => Place}} Chart */

const REACH_EM = 1.6; // a tap this near a mark picks it

/** @param {() => void} redraw */
export function chartEditor(redraw) {
  let on = false;
  /** @type {{index: number, name: string} | null} */
  let picked = null;
  /** @type {Place | null} */
  let spot = null;
  /** @type {Chart | null} */
  let chart = null;

  /** @param {boolean} editing */
  function reset(editing) {
    [on, picked, spot] = [editing, null, null];
    update();
    redraw();
  }

  /**
   * @param {string} label
   * @param {string} name
   * @param {() => object} args
   */
  const action = (label, name, args) =>
    button(label, async () => (await send(name, args())) && reset(false));
  const before = () => picked?.index ?? course().next_index ?? courseMarks().length;
  const move = action("Move", "move_mark", () => ({ ...picked, ...spot }));
  const insert = action("Insert", "mark", () => ({ before: before(), ...spot }));
  const remove = action("Remove", "remove_mark", () => ({ ...picked }));
  const [hint, undo] = [html("p"), undoButton(false)];
  const cancel = button("Cancel", () => reset(false));
  const editing = html("div", { class: "rows" }, hint, row(move, insert, remove, cancel));
  const edit = button("Edit", () => reset(true));
  const resting = row(edit, goButton("Marks", "marks"), undo.element);

  function update() {
    [editing.hidden, resting.hidden] = [!on, on];
    [move.disabled, insert.disabled, remove.disabled] = [!(picked && spot), !spot, !picked];
    const next = spot ? "Move it, or insert before it" : "Tap its new place";
    setText(hint, picked ? `${picked.name}: ${next}` : "Tap a mark, or a place for a new one");
    undo.update();
  }

  /** @param {number[]} pixel */
  function tap(pixel) {
    if (!on || !chart) return;
    const { at, em, place } = chart;
    const offsets = courseMarks().map((mark) => Math.hypot(...at(mark).map((v, i) => v - pixel[i])));
    const index = offsets.indexOf(Math.min(...offsets));
    if (!picked && offsets[index] < REACH_EM * em) {
      picked = { index, name: courseMarks()[index].name };
    } else {
      spot = place(pixel);
    }
    update();
    redraw();
  }

  /** @param {Chart} map */
  function draw(map) {
    chart = map;
    const mark = picked && courseMarks()[picked.index];
    return [
      mark && spot && line("start-line", [map.at(mark), map.at(spot)]),
      mark && dot("picked", map.at(mark), 0.9 * map.em),
      spot && dot("mark next spot", map.at(spot), 0.45 * map.em),
    ];
  }
  const element = html("div", { class: "controls" }, resting, editing);
  return { element, update, tap, draw, isOn: () => on };
}
