// What the training views share.

import { setChildren } from "../dom.js";
import { fixed, known } from "../format.js";
import { store } from "../store.js";

/** @param {string} prefix @returns {string} "alpha" for "squad/alpha" */
export const shortName = (prefix) => prefix.slice(prefix.lastIndexOf("/") + 1);

/** @param {number | null} value @param {number} [digits] @returns {string} */
export function signed(value, digits = 0) {
  const text = fixed(value, digits);
  return known(value) && Number(text) > 0 ? `+${text}` : text;
}

/** @returns {any} the trial or drill that is running now, or null */
export function running() {
  const trial = store.get("trial");
  return trial.running && store.sailedSince("trial") <= 1 ? trial : null;
}

/**
 * A function that fills `element` from a list, but only when the list changes: a button that is
 * replaced under a finger loses its tap.
 * @template T
 * @param {Element} element
 * @param {(item: T) => Element} make
 * @returns {(items: T[]) => void}
 */
export function listing(element, make) {
  let shown = "";
  return (items) => {
    if (JSON.stringify(items) === shown) return;
    shown = JSON.stringify(items);
    setChildren(element, items.map(make));
  };
}
