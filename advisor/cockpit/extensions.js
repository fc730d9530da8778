// Gathers what the features in features.js bring to the page.

import * as features from "./features.js";

/** @typedef {{element: Element, update: (call?: any) => void}} Part */

/**
 * A page of the cockpit, at #name. One that a feature brings is listed under More.
 * @typedef {object} View
 * @property {string} name
 * @property {string} icon an SVG path in a box of 24
 * @property {Part[]} parts
 * @property {string} [title] for the list, if the name will not do
 * @property {string} [about] a few words for the list
 * @property {boolean} [scrolls] it is a column of cards, and not a grid that fills the screen
 * @property {boolean} [ownsCall] it shows the call itself, so it gets no banner
 * @property {() => boolean} [needsAttention]
 */

/**
 * @typedef {object} Feature
 * @property {(() => View)[]} [views]
 * @property {(() => Part)[]} [cards] for the Crew view
 * @property {object[]} [layers] for the course chart, drawn under the marks and the boat
 * @property {(() => string | false)[]} [notes] a few words under the call, while they matter
 * @property {(() => object | null)[]} [calls] what the big panel says in place of the advice
 * @property {((call: any) => void)[]} [sounds] to play what is new, after the call's own sound
 * @property {string[]} [styles] style sheets, such as "styles/name.css"
 */

/**
 * @template {keyof Feature} K
 * @param {K} kind
 * @returns {NonNullable<Feature[K]>}
 */
export function brought(kind) {
  const all = /** @type {Feature[]} */ (Object.values(features));
  return /** @type {any} */ (all.map((feature) => feature[kind] ?? []).flat());
}
