// The list of the views that have no tab, since a phone has room for six.

import { html, svg } from "../dom.js";

/** @typedef {import("../extensions.js").View} View */

/**
 * A tab, or a line of the list.
 * @param {View} view
 * @param {string} [about]
 */
export function viewLink({ name, title, icon }, about) {
  const box = { viewBox: "0 0 24 24", "aria-hidden": true };
  const picture = svg("svg", box, svg("path", { d: icon }));
  const words = [html("span", {}, title ?? name), about && html("small", {}, about)];
  return html("a", { href: `#${name}` }, picture, words);
}

/**
 * @param {View[]} views
 * @returns {View}
 */
export function moreView(views) {
  const links = views.map((view) => viewLink(view, view.about));
  const update = () =>
    views.forEach((view, i) => links[i].classList.toggle("attention", !!view.needsAttention?.()));
  return {
    name: "more",
    icon: "M4 12a1 1 0 1 0 .01 0M12 12a1 1 0 1 0 .01 0M20 12a1 1 0 1 0 .01 0",
    scrolls: true,
    parts: [{ element: html("div", { class: "menu" }, links), update }],
    needsAttention: () => views.some((view) => view.needsAttention?.()),
  };
}
