// What the set-up, logbook and system views share.

import { html, setChildren, setText } from "../dom.js";
import { sentence } from "../format.js";
import { button, card } from "../parts/buttons.js";
import { store } from "../store.js";

/** @typedef {import("../extensions.js").Part} Part */
/** @typedef {{value: any, origin: string}} InForce */

const ARMED_MS = 4000;
const BOUNCE_MS = 350; // a drop of water, or one tap that lands twice

/** @type {Record<string, string>} */
const ORIGINS = {
  phone: "set from a phone",
  "config file": "from the config file",
  "command line": "from the command line",
  default: "the default",
};

/** @param {InForce} inForce */
export const originWords = ({ origin }) => ORIGINS[origin];

/**
 * A button that takes a second tap.
 * @param {string} label
 * @param {() => void} act
 */
export function twoTaps(label, act) {
  let armedMs = -Infinity;

  function disarm() {
    armedMs = -Infinity;
    element.classList.remove("armed");
    setText(element, label);
  }

  const element = button(label, (/** @type {Event} */ event) => {
    const sinceMs = event.timeStamp - armedMs;
    if (sinceMs < BOUNCE_MS) return;
    if (sinceMs < ARMED_MS) {
      disarm();
      return act();
    }
    const mine = (armedMs = event.timeStamp);
    element.classList.add("armed");
    setText(element, "Tap again");
    setTimeout(() => armedMs === mine && disarm(), ARMED_MS);
  });
  return element;
}

/**
 * A button that opens the phone's files. It names no types: phones grey out those they do not know.
 * @param {string} label
 * @param {string} what
 * @param {(file: File) => void} chosen
 */
export function fileButton(label, what, chosen) {
  const input = html("input", { type: "file", hidden: "", "aria-label": what });
  input.addEventListener("change", () => {
    const [file] = input.files;
    if (file) chosen(file);
    input.value = ""; // so that the same file, mended, can be chosen again
  });
  return [button(label, () => input.click()), input];
}

/**
 * A labelled box for a number. `value()` is null when it is empty, and text when it is no number.
 * @param {string} label
 */
export function numberBox(label) {
  const input = html("input", { inputmode: "decimal", autocomplete: "off", "aria-label": label });
  const note = html("small");

  function value() {
    const text = input.value.trim();
    // A comma is a decimal point, except in 3,500, which is as likely a weight.
    const plain = /^[1-9]\d{0,2},\d{3}$/.test(text) ? text.replace(",", "") : text;
    const number = Number(plain.replace(",", "."));
    return text === "" ? null : Number.isFinite(number) ? number : text;
  }
  const element = html("label", { class: "field" }, html("span", {}, label, note), input);
  return { element, input, note, value };
}

/** Words that stay until the next try, since a toast is gone before a cure can be read. */
export function outcome() {
  const element = html("div", { class: "outcome", role: "status" });

  /** @type {(words: string, ok?: boolean, warnings?: string[]) => void} */
  function tell(words, ok = true, warnings = []) {
    element.dataset.ok = ok;
    const texts = [words, ...warnings].filter(Boolean);
    setChildren(
      element,
      // A refusal may begin with a file's name, which keeps its case.
      texts.map((text) => html("p", {}, /^\S+\.\S/.test(text) ? text : sentence(text))),
    );
  }
  return { element, tell };
}

/**
 * Redraws only when the data changes, so that no button is replaced under a finger.
 * @template T
 * @param {Element} element
 * @param {(data: T) => any[]} draw
 */
export function redrawn(element, draw) {
  let shown = "";
  return (/** @type {T} */ data) => {
    if (JSON.stringify(data) === shown) return;
    shown = JSON.stringify(data);
    setChildren(element, draw(data));
  };
}

/**
 * The part, for a paired device on the real service; for any other, why not.
 * @param {Part} part
 * @returns {Part}
 */
export function forPaired(part) {
  const words = html("p");
  const refusal = card("Not available", words);
  const element = html("div", { class: "aboard" }, refusal, part.element);
  let wasOpen = false;

  function cause() {
    const setup = store.last("service").phone_setup;
    if (store.link !== "up") return wasOpen ? "" : "There is no link to the advisor.";
    if (!store.mayCommand) return "Pair this device first: scan the code, or type it under Crew.";
    if (setup === undefined) return wasOpen ? "" : "Waiting for the service. A replay has none.";
    return setup === null ? "The demo has no settings and no logbook." : "";
  }

  function update() {
    const why = cause();
    wasOpen = !why;
    [refusal.hidden, /** @type {HTMLElement} */ (part.element).hidden] = [!why, !!why];
    setText(words, why);
    if (!why && store.link === "up") part.update();
  }
  return { element, update };
}
