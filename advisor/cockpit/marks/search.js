// Finds a mark in the library, by its name or its description. With nothing typed, the nearest.

import { html, setText } from "../dom.js";
import { placed, radians } from "../format.js";
import { button, row } from "../parts/buttons.js";
import { store } from "../store.js";
import { rebuilt } from "./widgets.js";

/** @typedef {{name: string, description: string, lat: number, lon: number}} Listed */

const SHOWN = 5;

/** @returns {Listed[]} */
export const libraryMarks = () => /** @type {any} */ (store.last("library")).marks ?? [];

/** @param {string} text */
const folded = (text) =>
  text
    .normalize("NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

/**
 * @param {string} typed
 * @param {any} boat
 */
function found(typed, boat) {
  const wanted = folded(typed);
  const rank = (/** @type {Listed} */ { name, description }) =>
    [
      folded(name) === wanted,
      folded(name).startsWith(wanted),
      folded(name).includes(wanted),
      folded(description).includes(wanted),
    ].indexOf(true);
  const range = (/** @type {Listed} */ { lat, lon }) =>
    placed(boat) ? Math.hypot(lat - boat.lat, (lon - boat.lon) * Math.cos(radians(lat))) : 0;
  return libraryMarks()
    .map((mark) => ({ mark, rank: rank(mark), range: range(mark) }))
    .filter((each) => each.rank >= 0)
    .sort((a, b) => a.rank - b.rank || a.range - b.range)
    .slice(0, SHOWN)
    .map((each) => each.mark);
}

/**
 * Each mark found gets a button for each of `choices`, whose keys are given to `pick`.
 * @param {string} label
 * @param {Record<string, string>} choices
 * @param {(name: string, choice: string) => void} pick
 * @returns {import("../extensions.js").Part}
 */
export function markSearch(label, choices, pick) {
  const typing = { autocomplete: "off", autocorrect: "off", spellcheck: "false" };
  const input = html("input", { "aria-label": label, placeholder: label, ...typing });
  const note = html("p");
  /** @type {unknown} held, so that the list keeps its order as the boat sails on */
  let from = null;
  let typed = "";

  const line = (/** @type {Listed} */ { name, description }) =>
    row(
      html("p", { class: "named" }, html("b", {}, name), html("small", {}, description)),
      Object.entries(choices).map(([choice, words]) => {
        const press = () => {
          input.value = "";
          pick(name, choice);
          update();
        };
        return button(words, press, { "aria-label": `${name} ${words}` });
      }),
    );
  const results = rebuilt(
    "rows found",
    () => found(input.value, from),
    (marks) => marks.map(line),
  );
  const element = html("div", { class: "rows" }, row(input), results.element, note);

  function update() {
    if (!placed(from) || typed !== input.value) from = store.last("instruments");
    typed = input.value;
    element.hidden = !libraryMarks().length;
    results.update();
    setText(note, results.element.children.length ? "" : "No mark has that in its name.");
  }
  input.addEventListener("input", update);
  return { element, update };
}
