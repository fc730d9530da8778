// Set-up: the sources that were found, what each is saying, and the checkup of those in use.

import { html, setChildren, setText } from "../dom.js";
import { sentence } from "../format.js";
import { button, card, entry, row, setPressed } from "../parts/buttons.js";
import { ask, change, watched } from "./api.js";
import { originWords, outcome, redrawn } from "./controls.js";

/**
 * @typedef {object} Found
 * @property {string} url
 * @property {boolean} used
 * @property {string | null} problem
 * @property {string[]} heard
 * @property {string | null} last_line
 */

const EVERY_MS = 900;

/** @param {string} url */
function title(url) {
  const [scheme, rest] = url.split("://");
  if (scheme === "serial") return rest.slice(rest.lastIndexOf("/") + 1);
  if (scheme === "udp") return `UDP port ${rest.slice(rest.lastIndexOf(":") + 1)}`;
  if (scheme === "gpsd") return `gpsd at ${rest}`;
  return `${scheme.startsWith("signalk") ? "Signal K" : "TCP"} at ${rest}`;
}

/** @param {Found} found */
function heardWords({ heard, problem, last_line: line }) {
  if (heard.length) return `Heard: ${heard.join(", ")}`;
  if (problem) return sentence(problem === "not started" ? "connecting" : problem);
  return line ? "Heard: nothing that the advisor uses" : "Nothing heard. Are the instruments on?";
}

/** @param {any} checkup */
function checkupItems(checkup) {
  if (!checkup?.lines) return [["Nothing is heard yet", "Choose a source above."]];
  const items = [
    ...checkup.missing.map((/** @type {any} */ each) => [`No ${each.name}`, each.text]),
    ...checkup.findings.map((/** @type {any} */ each) => [each.text, each.cure]),
    ...[...checkup.lacking, ...checkup.notes].map((/** @type {any} */ each) => [each.text, ""]),
  ];
  return items.length ? items : [["Nothing is missing", ""]];
}

/** @param {import("./setup.js").Setup} setup */
export function instrumentsStep(setup) {
  const [list, origin, checks] = [html("div", { class: "rows" }), html("small"), html("div")];
  const typed = outcome();
  const asking = watched(
    () => ask("instruments"),
    () => EVERY_MS,
    ({ ok, data }) => ok && show(data.found, data.checkup),
  );
  const showChecks = redrawn(checks, (/** @type {string[][]} */ items) =>
    items.map(([what, cure]) =>
      html("p", { class: "finding" }, html("b", {}, sentence(what)), sentence(cure)),
    ),
  );
  /** @type {Map<string, ReturnType<typeof sourceRow>>} */
  const rows = new Map();

  /** @type {(url: string, used: boolean) => Promise<import("./api.js").Answer>} */
  async function use(url, used) {
    const answer = await change("source", { url, used }, used ? "in use" : "no longer read");
    await Promise.all([asking.refresh(), setup.refresh()]);
    return answer;
  }

  /** @param {string} url */
  function sourceRow(url) {
    const [heard, line] = [html("span"), html("code")];
    const toggle = button("Use", () => use(url, toggle.getAttribute("aria-pressed") !== "true"));
    const words = html("div", {}, html("b", {}, title(url)), heard);
    const element = html("div", { class: "source", "data-url": url }, words, toggle, line);

    /** @param {Found} found */
    function update(found) {
      setText(heard, heardWords(found));
      setText(line, found.last_line ?? "");
      setText(toggle, found.used ? "In use" : "Use");
      setPressed(toggle, found.used);
    }
    return { element, update };
  }

  /** @type {(found: Found[], checkup: any) => void} */
  function show(found, checkup) {
    const before = [...rows.keys()].join();
    for (const url of rows.keys()) if (!found.some((each) => each.url === url)) rows.delete(url);
    for (const each of found) {
      rows.set(each.url, rows.get(each.url) ?? sourceRow(each.url)).get(each.url)?.update(each);
    }
    if ([...rows.keys()].join() !== before) {
      setChildren(
        list,
        [...rows.values()].map((each) => each.element),
      );
    }
    showChecks(checkupItems(checkup));
  }

  /** @param {string} address */
  async function add(address) {
    const scheme = address.includes("://") ? "" : address.startsWith("/") ? "serial://" : "tcp://";
    const { ok, message } = await use(scheme + address, true);
    typed.tell(ok ? "" : message, ok);
  }

  const hint = "A gateway's address and port, as 192.168.4.1:2000; or udp://0.0.0.0:2597.";
  const element = html(
    "div",
    {},
    card("Found on this computer", list, origin),
    card("Checkup", checks),
    card("Another address", html("p", {}, hint), row(entry("Address", "Add", add)), typed.element),
  );

  function update() {
    asking.poll();
    const sources = setup.state?.in_force["service.sources"];
    setText(origin, sources ? `The choice is ${originWords(sources)}.` : "");
  }
  return { element, update };
}
