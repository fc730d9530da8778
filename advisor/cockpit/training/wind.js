// For a boat with no masthead unit: the sailor's estimate, and what the wind is going by.

import { html, setText } from "../dom.js";
import { fixed, known, north, sentence, wrap360 } from "../format.js";
import { card, commandButton, row } from "../parts/buttons.js";
import { stepper } from "../parts/stepper.js";
import { now, store } from "../store.js";

const USUAL_KN = 10;
const EDITING_S = 60; // after a touch, the figures are left as the sailor has them

/** @returns {string | false} */
export function windNote() {
  const source = store.get("instruments").wind_source;
  return Boolean(source) && source.split(",")[0];
}

/** @returns {import("../extensions.js").Part} */
export function windCard() {
  const source = html("p", {});
  const from = stepper("From", [10], (/** @type {number} */ deg) => fixed(wrap360(deg)));
  const speed = stepper("Knots", [2], (/** @type {number} */ kn) => fixed(Math.max(kn, 2)));
  const estimate = () => ({
    twd_deg: known(from.value()) ? wrap360(from.value() + north().variation) : null,
    tws_kn: known(speed.value()) ? speed.value() : null,
  });
  const set = commandButton("Set the wind", "wind", estimate);
  const element = card("Wind", source, from.element, speed.element, row(set));
  element.classList.add("wind-estimate");
  let touchedS = -Infinity;
  for (const event of ["pointerdown", "focusin", "input"]) {
    element.addEventListener(event, () => (touchedS = now()));
  }

  function update() {
    const boat = store.get("instruments");
    element.hidden = !store.live || (known(boat.twd_deg) && !boat.wind_from_tacks);
    const goingBy = boat.wind_source && `${boat.wind_source}: ±${fixed(boat.twd_doubt_deg)}°`;
    setText(source, `${sentence(goingBy || "no wind is measured: give your estimate")}.`);
    setText(from.caption, `From, ${north().letter === "M" ? "magnetic" : "true"}`);
    if (now() - touchedS < EDITING_S) return;
    // With no wind yet, pointing the bow at it fills in the direction.
    const deg = boat.twd_deg ?? boat.heading_deg;
    if (known(deg)) from.set(Math.round(deg - north().variation));
    speed.set(boat.tws_kn ?? USUAL_KN);
  }
  return { element, update };
}
