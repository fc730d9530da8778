// What has been learnt, and the ways to undo it: by minutes, by outing and by label.

import { html, setChildren, setText } from "../dom.js";
import { joined, sentence } from "../format.js";
import { card, commandButton, row } from "../parts/buttons.js";
import { store } from "../store.js";

/**
 * @typedef {object} Outing
 * @property {number} number
 * @property {string | null} began
 * @property {number} minutes
 * @property {number} steady_minutes
 * @property {string | null} held
 */

const MINUTES = [5, 15, 30, 60];

/** Nothing here can be taken back, so each takes a second tap. */
const twice = () => true;

function minutesCard() {
  const buttons = MINUTES.map((minutes) =>
    commandButton(`${minutes} min`, "forget", { minutes }, twice),
  );
  const about = "For a tow, an engine or a bad sensor that went unnoticed.";
  return card("Forget the last", html("p", {}, about), row(buttons.slice(0, 2)), row(buttons.slice(2)));
}

/** @param {Outing} outing @returns {string} in this device's time zone */
function described({ number, began, minutes, steady_minutes: steady }) {
  /** @type {Intl.DateTimeFormatOptions} */
  const style = { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" };
  const when = began ? new Date(began).toLocaleString([], style) : `Outing ${number}`;
  return joined(when, `${minutes} min sailed, ${steady} steady`);
}

/** @param {Outing} outing @param {HTMLElement} words */
function outingRows({ number, held }, words) {
  const args = { outing: number };
  return [
    words,
    held && html("p", {}, html("b", {}, `Held apart: ${held}. It is not in the polar.`)),
    row(
      commandButton(`Undo outing ${number}`, "undo_outing", args, twice),
      held && commandButton("Keep it", "keep_outing", args, twice),
    ),
  ];
}

function outingsCard() {
  const rows = html("div", {});
  /** @type {HTMLElement[]} */
  let words = [];
  let shown = "";

  function update() {
    /** @type {Outing[]} */
    const outings = store.last("health").outings ?? [];
    // The minutes run on, and must not rebuild a button between its two taps.
    const listed = JSON.stringify(outings.map(({ number, held }) => [number, Boolean(held)]));
    if (listed !== shown) {
      shown = listed;
      words = outings.map(() => /** @type {HTMLElement} */ (html("p", {})));
      const none = !outings.length && html("p", {}, "None has been sailed yet.");
      setChildren(rows, [none, outings.map((outing, n) => outingRows(outing, words[n]))]);
    }
    outings.forEach((outing, n) => setText(words[n], described(outing)));
  }
  return { element: card("Outings", rows), update };
}

function labelsCard() {
  const rows = html("div", {});
  let shown = "";

  function update() {
    /** @type {string[]} */
    const labels = store.last("health").polar?.labels ?? [];
    if (JSON.stringify(labels) === shown) return;
    shown = JSON.stringify(labels);
    setChildren(
      rows,
      labels.map((label) => row(commandButton(sentence(`delete ${label}`), "forget", { label }, twice))),
    );
  }
  const about = html("p", {}, "Each label has a polar of its own. This deletes all of it.");
  return { element: card("Labels", about, rows), update };
}

function calibrationCard() {
  const about = "After mending or moving a sensor. The polar keeps what it has learnt.";
  const reset = commandButton("Reset calibration", "reset_calibration", {}, twice);
  return card("Calibration", html("p", {}, about), row(reset));
}

/** @returns {import("../extensions.js").View} */
function learntView() {
  const [outings, labels] = [outingsCard(), labelsCard()];
  const cards = [minutesCard(), outings.element, labels.element, calibrationCard()];
  const update = () => [outings, labels].forEach((part) => part.update());
  return {
    name: "learnt",
    about: "Forget minutes, an outing or a label",
    scrolls: true,
    icon: "M9 5 4 10l5 5M4 10h10a5 5 0 0 1 0 10h-3",
    parts: [{ element: html("div", { class: "cards" }, cards), update }],
    needsAttention: () => Boolean(store.get("health").outings?.[0]?.held),
  };
}

/** @type {import("../extensions.js").Feature} */
export const learnt = { views: [learntView] };
