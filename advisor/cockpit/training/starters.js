// The cards that start a trial or a drill. They make way while one runs.

import { html, setText } from "../dom.js";
import { button, card, commandButton, row, setPressed } from "../parts/buttons.js";
import { store } from "../store.js";
import { listing, running, shortName } from "./words.js";

/** @typedef {import("../extensions.js").Part} Part */

const INTERVALS_S = [30, 45, 60];
const UNNAMED = ["A", "B"];

/** @returns {Part} */
export function partnerCard() {
  const [boats, hint] = [html("div", { class: "row wrapping" }), html("p", {})];
  const list = listing(boats, (/** @type {string} */ partner) =>
    commandButton(shortName(partner), "trial", { partner }),
  );
  const element = card("Speed trial with", hint, boats);

  function update() {
    const partners = store.get("practice").partners ?? [];
    element.hidden = Boolean(running());
    list(partners);
    setText(hint, partners.length ? "Line up, and tap her name." : "No boat of a squad is heard.");
  }
  return { element, update };
}

/** @returns {Part} */
export function soloCard() {
  const choices = html("div", { class: "row wrapping halves" });
  const list = listing(choices, (/** @type {string[]} */ settings) =>
    commandButton(settings.join(" or "), "trial", { settings }),
  );
  const hint = html("p", {}, "Two settings in turn. Start with the first.");
  const element = card("Speed trial alone", hint, choices);

  function update() {
    const { label } = store.get("performance");
    /** @type {string[]} */
    const labels = label ? (store.last("health").polar?.labels ?? []) : [];
    element.hidden = Boolean(running() || store.get("instruments").wind_from_tacks);
    list([UNNAMED, ...labels.filter((other) => other !== label).map((other) => [label, other])]);
  }
  return { element, update };
}

/** @returns {Part} */
export function drillsCard() {
  let everyS = INTERVALS_S[1];
  const intervals = INTERVALS_S.map((seconds) =>
    button(`${seconds} s`, () => {
      everyS = seconds;
      update();
    }),
  );
  const turns = ["Tacks", "Gybes"].map((name) =>
    commandButton(name, "trial", () => ({ kind: name.toLowerCase(), every_s: everyS })),
  );
  const element = card(
    "Drills",
    html("p", {}, "Ten turns, called every"),
    row(intervals),
    row(turns),
    html("p", {}, "Five starts of two minutes, to the pinged line."),
    row(commandButton("Starts", "trial", { kind: "starts" })),
  );

  function update() {
    element.hidden = Boolean(running());
    intervals.forEach((each, i) => setPressed(each, INTERVALS_S[i] === everyS));
  }
  return { element, update };
}
