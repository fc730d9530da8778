// The controls that the course's cards share.

import { html, setChildren, setText } from "../dom.js";
import { north, wrap360 } from "../format.js";
import { button, commandButton, relabel, row, setPressed } from "../parts/buttons.js";
import { stepper } from "../parts/stepper.js";
import { store } from "../store.js";

/** @typedef {import("../extensions.js").Part} Part */
/** @typedef {{name: string, lat: number, lon: number, side?: string | null, ends?: object[], finish?: boolean}} Mark */

/** @returns {any} the `course` payload, or {} */
export const course = () => store.get("course");

/** @returns {Mark[]} */
export const courseMarks = () => course().marks ?? [];

/**
 * A row of buttons that holds one of `labels`' keys.
 * @param {Record<string, string>} labels
 * @param {string} usual
 */
export function options(labels, usual) {
  let held = usual;
  const values = Object.keys(labels);
  const buttons = values.map((value) => button(labels[value], () => hold(value)));

  /** @param {string} value */
  function hold(value) {
    held = value;
    buttons.forEach((element, i) => setPressed(element, values[i] === held));
  }
  hold(usual);
  return { element: row(buttons), value: () => held, hold };
}

/**
 * A box that is built again only when its data changes, so that no button goes from under a finger.
 * @template T
 * @param {string} className
 * @param {() => T} read
 * @param {(data: T) => unknown[]} build
 * @returns {Part}
 */
export function rebuilt(className, read, build) {
  const element = html("div", { class: className });
  let shown = "";

  function update() {
    const data = read();
    if (JSON.stringify(data) === shown) return;
    shown = JSON.stringify(data);
    setChildren(element, build(data));
  }
  return { element, update };
}

/** A bearing in the crew's north. Until it is touched, it follows the mean wind. */
export function bearingStepper() {
  const spelled = (/** @type {number} */ deg) => String(wrap360(Math.round(deg))).padStart(3, "0");
  const bearing = stepper("Bearing", [10, 1], spelled);
  const element = html("div", { class: "rows" }, bearing.element);
  let touched = false;
  for (const name of ["pointerdown", "focusin"]) {
    element.addEventListener(name, () => (touched = true));
  }

  function update() {
    const { letter, variation } = north();
    const forecast = /** @type {any} */ (store.get("forecast"));
    setText(bearing.caption, `Bearing, ${letter === "M" ? "magnetic" : "true"}`);
    if (!touched) bearing.set((forecast.mean_twd_deg ?? variation) - variation);
  }
  return { element, update, value: bearing.value, isMagnetic: () => north().letter === "M" };
}

/**
 * @param {boolean} named whether the button has room to say what it takes back
 * @returns {Part}
 */
export function undoButton(named) {
  const element = commandButton("Undo", "undo");

  function update() {
    const what = course().undo;
    relabel(element, named && what ? `Undo ${what}` : "Undo");
    element.disabled = !what;
  }
  return { element, update };
}

/**
 * A button that opens another view.
 * @param {string} label
 * @param {string} view
 */
export const goButton = (label, view) => button(label, () => (location.hash = view));
