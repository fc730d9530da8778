// What the start line needs beyond a ping: ends by name, the way it faces, and the bow's offset.

import { html, setText } from "../dom.js";
import { bearing, joined, known, sentence } from "../format.js";
import { button, card, commandButton, row, send } from "../parts/buttons.js";
import { markSearch } from "./search.js";
import { course } from "./widgets.js";

const BOW_STEP_M = 0.5;

/** @param {string} end */
function endWords(end) {
  const { pinged = [], line_from: from = {} } = course();
  const source = from[end] === "config" ? "from the config" : from[end];
  return `${end} ${pinged.includes(end) ? "pinged" : (source ?? "not set")}`;
}

/** @returns {import("../extensions.js").Part} */
export function lineCard() {
  const [ends, facing, bow] = [html("p"), html("p"), html("p", { class: "draft" })];
  const flip = commandButton("Turn the line round", "flip_line");
  const search = markSearch("Find an end", { pin: "Pin", boat: "Boat" }, (name, end) =>
    send("ping", { end, name }),
  );
  const step = (/** @type {string} */ label, /** @type {number} */ byM) =>
    button(label, () =>
      send("bow", { antenna_to_bow_m: Math.max(course().antenna_to_bow_m + byM, 0) }),
    );
  const element = card(
    "Start line",
    [ends, facing, row(flip)],
    row(bow, step("−½", -BOW_STEP_M), step("+½", BOW_STEP_M)),
    search.element,
  );

  function update() {
    const { crossed_deg: crossed, antenna_to_bow_m: bowM } = course();
    setText(ends, sentence(joined(endWords("pin"), endWords("boat"))));
    setText(facing, known(crossed) ? `Crossed towards ${bearing(crossed).join("")}` : "");
    setText(bow, `GPS to bow: ${bowM ?? "--"}\u00a0m`);
    flip.disabled = !known(crossed);
    search.update();
  }
  return { element, update };
}
