// The set-up view: four steps, which a newly paired phone is led through once.

import { html, setText } from "../dom.js";
import { fitText } from "../fit.js";
import { button, card, row, setPressed } from "../parts/buttons.js";
import { store } from "../store.js";
import { ask, change, post, watched } from "./api.js";
import { boatStep } from "./boat.js";
import { forPaired, originWords, redrawn, twoTaps } from "./controls.js";
import { filesStep } from "./files.js";
import { instrumentsStep } from "./instruments.js";

/**
 * @typedef {object} Setup
 * @property {any} state the last answer to `settings`
 * @property {() => Promise<void>} refresh
 * @property {(() => Promise<boolean>)[]} beforeLeaving each saves what was typed, or says no
 */

const EVERY_MS = 3000; // another phone may be changing things too
const LEAD_MS = 250;
/** @type {Record<string, string>} */
const NAMES = {
  "service.sources": "Sources",
  "boat.polar": "Polar",
  "course.library": "Marks",
  "weather.wind": "Wind forecast",
  "weather.current": "Current forecast",
  "tide.table": "Tide table",
  "shore.shallows": "Shallows",
};

// The pairing link is taken out of the address bar as soon as the page starts.
let justPaired = location.hash.includes("token=");
const isWanted = () => store.mayCommand && store.last("service").phone_setup === "wanted";

/** @param {Setup} setup */
function reviewStep(setup) {
  const list = html("div", { class: "rows" });
  /** @type {(name: string, args: object, done: string) => Promise<void>} */
  const act = (name, args, done) => change(name, args, done).then(setup.refresh);
  const undo = button("Undo the last change", () => act("undo", {}, "the settings before it are back"));
  const show = redrawn(list, (/** @type {Record<string, any>} */ all) =>
    Object.entries(all)
      .filter(([key, each]) => each.origin !== "default" || key === "boat.polar")
      .map(([key, each]) => {
        const name = NAMES[key] ?? setup.state.figures[key] ?? key;
        const value = [each.value ?? (key === "boat.polar" ? "a generic keelboat" : "none")];
        const words = [html("span", {}, value.flat().join(", ")), html("small", {}, originWords(each))];
        const reset = () => act("give-back", { key }, "the config file counts again");
        return html(
          "div",
          { class: "source" },
          html("div", {}, html("b", {}, name), words),
          each.origin === "phone" && twoTaps("Reset", reset),
        );
      }),
  );

  function update() {
    if (setup.state) show(setup.state.in_force);
    undo.disabled = !setup.state?.can_undo;
  }
  return { element: card("In force", list, row(undo)), update };
}

export function setupView() {
  const asking = watched(
    () => ask("settings"),
    () => EVERY_MS,
    ({ ok, data }) => {
      if (ok) setup.state = data;
      draw();
    },
  );
  /** @type {Setup} */
  const setup = { state: null, refresh: asking.refresh, beforeLeaving: [] };
  const steps = [instrumentsStep, boatStep, filesStep, reviewStep].map((make) => make(setup));
  const tabs = ["Input", "Boat", "Files", "Review"].map((name, i) => button(name, () => go(i)));
  const next = button("Next", () => go(shown + 1));
  const restore = button("Restore a backup", () => (location.hash = "#system"));
  const element = html(
    "div",
    {},
    html("div", { class: "row steps" }, tabs),
    steps.map((step) => step.element),
    html("div", { class: "row steps" }, restore, next),
  );
  let shown = 0;

  /** @param {number} step */
  async function go(step) {
    for (const save of setup.beforeLeaving) if (!(await save())) return;
    shown = step % steps.length;
    draw();
    fitText();
    element.scrollIntoView();
    if (step < steps.length) return;
    if (setup.state?.first_run) await post("done");
    location.hash = "#race";
  }

  function draw() {
    steps.forEach((step, i) => (/** @type {HTMLElement} */ (step.element).hidden = i !== shown));
    tabs.forEach((tab, i) => setPressed(tab, i === shown));
    setText(next, shown < steps.length - 1 ? "Next" : "Go sailing");
    restore.hidden = shown > 0 || !setup.state?.first_run;
    steps[shown].update();
  }

  function update() {
    asking.poll();
    draw();
  }
  return {
    name: "setup",
    icon: "M14 6a4 4 0 0 0 5 5l2-2a6 6 0 0 1-8 6l-6 6-4-4 6-6a6 6 0 0 1 6-8z",
    about: "Instruments, polar, marks, weather and tide",
    scrolls: true,
    parts: [forPaired({ element, update })],
  };
}

/** A card on the Crew view. A device that has just been paired is taken to the set-up at once. */
export function leadFirstRun() {
  const lead = () => (location.hash = "#setup");
  const hint = html("p", {}, "Choose the instruments and the polar. It takes five minutes.");
  const element = card("This boat is not set up yet", hint, row(button("Set up", lead)));

  setInterval(() => {
    if (store.link === "up" && !store.mayCommand && location.hash === "#crew") justPaired = true;
    if (!justPaired || !store.mayCommand || !("phone_setup" in store.last("service"))) return;
    justPaired = false;
    if (isWanted() && ["", "#crew"].includes(location.hash)) lead();
  }, LEAD_MS);
  return { element, update: () => (element.hidden = !isWanted()) };
}
