// The tide and the shore: their layers on the course chart, and a card for the day's tide.

import { area, label, line } from "../charts/canvas.js";
import { html, setText } from "../dom.js";
import { distance, known, sentence } from "../format.js";
import { button, card, row, send, toast } from "../parts/buttons.js";
import { stepper } from "../parts/stepper.js";
import { store } from "../store.js";

/** @typedef {{lat: number, lon: number}} Place */
/** @typedef {Place & {set_deg: number, drift_kn: number}} Arrow */
/** @typedef {{name: string, hole: boolean, points: number[][]}} Outline */
/**
 * @typedef {object} Chart
 * @property {number} width
 * @property {number} height
 * @property {number} em
 * @property {number} pxPerM
 * @property {number} controlsPx
 * @property {(place: Place) => [number, number]} at
 * @property {(pixel: number[], trueDeg: number, px: number) => [number, number]} towards
 */

const ARROWS_APART_EM = 5;
const LEAST_DRIFT_KN = 0.1;
const MID_TIDE_COEFFICIENT = 70;

/** @param {Chart} map @param {Arrow[]} arrows @returns {Arrow[]} those in view, thinned out */
function spaced({ at, em, width, height }, arrows) {
  /** @type {number[][]} */
  const taken = [];
  return arrows.filter((arrow) => {
    const [x, y] = at(arrow);
    const inView = x > em && x < width - em && y > 2.5 * em && y < height - 6 * em;
    const underKey = x > width - 5 * em && y < 9 * em;
    const crowded = taken.some(([u, v]) => Math.hypot(u - x, v - y) < ARROWS_APART_EM * em);
    return inView && !underKey && !crowded && taken.push([x, y]);
  });
}

const streams = {
  /** @param {Chart} map */
  draw(map) {
    const { at, towards, em } = map;
    const arrows = spaced(map, store.get("tide").arrows ?? []);
    const mostKn = Math.max(1, ...arrows.map((arrow) => arrow.drift_kn));
    return arrows.map((arrow) => {
      if (arrow.drift_kn < LEAST_DRIFT_KN) return label("stream", at(arrow), "0");
      const half = em * (0.25 + (0.75 * arrow.drift_kn) / mostKn);
      const [tail, tip] = [-half, half].map((px) => towards(at(arrow), arrow.set_deg, px));
      const barbs = [150, -150].map((deg) => towards(tip, arrow.set_deg + deg, 0.45 * em));
      return [
        line("stream", [tail, tip]),
        line("stream", [barbs[0], tip, barbs[1]]),
        label("stream", towards(at(arrow), arrow.set_deg + 90, em), arrow.drift_kn.toFixed(1)),
      ];
    });
  },
};

/** @param {Chart} map @param {string} kind @param {Outline[]} outlines @param {number} marginM */
function shapes({ at, pxPerM }, kind, outlines, marginM) {
  const rings = outlines.map(({ points }) =>
    [...points, points[0]].map(([lat, lon]) => at({ lat, lon })),
  );
  const margins = rings.map((ring) => {
    const margin = line(`margin ${kind}`, ring);
    margin.style.strokeWidth = `${Math.max(2 * marginM * pxPerM, 3)}px`;
    return margin;
  });
  return [margins, rings.map((ring, n) => area(outlines[n].hole ? "lake" : kind, ring))];
}

const shore = {
  /** @param {Chart} map */
  draw(map) {
    const { land = [], shallows = [], margin_m: marginM, problem, ...more } = store.get("shore");
    const goodTo = more.shoreline_good_to_m;
    const abovePx = Math.max(map.controlsPx + 1.3 * map.em, 2.7 * map.em); // the buttons and scale
    let words = "";
    if (problem) words = known(goodTo) ? "shoreline not used" : "land unknown";
    else if (land.length) words = `shore ±${distance(goodTo).join(" ")}: no chart`;
    return [
      !problem && shapes(map, "land", land, marginM),
      shapes(map, "shallows", shallows, marginM),
      words && label("tick caution", [0.7 * map.em, map.height - abovePx], words, "start"),
    ];
  },
};

/** @param {Date} date @returns {string} in this device's time zone */
const clockTime = (date) => date.toTimeString().slice(0, 5);

/** @param {any} tide the topic's payload @returns {string} */
function tideWords(tide) {
  if (tide.problem) return `${sentence(tide.problem)}.`;
  const hours = tide.hours_from_high_water;
  if (!known(hours)) return "";
  const sized = known(tide.range_m) || known(tide.coefficient);
  const when = `${Math.abs(hours).toFixed(1)} h ${hours < 0 ? "before" : "after"} high water`;
  return `${when}, by ${tide.table}.${sized ? "" : " No range was given."}`;
}

/** @param {number} digits @returns {(value: number) => string} */
const spelled = (digits) => (value) => Math.max(value, 0).toFixed(digits);

function tideCard() {
  const said = html("p", {});
  const time = /** @type {HTMLInputElement} */ (
    html("input", { type: "time", "aria-label": "High water" })
  );
  const range = stepper("Range, metres", [0.1], spelled(1));
  const coefficient = stepper("Coefficient: 45 neaps, 95 springs", [5], spelled(0));
  const [byRange, byCoefficient] = [range, coefficient].map((one) => html("div", {}, one.element));
  let shown = "";

  function submit() {
    if (!time.value) return toast({ ok: false, message: "give the time of high water" });
    const day = new Date(store.last("instruments").time ?? Date.now());
    const [hour, minute] = time.value.split(":").map(Number);
    day.setHours(hour, minute, 0, 0);
    const size = byRange.hidden ? { coefficient: coefficient.value() } : { range_m: range.value() };
    const offset = day.toTimeString().slice(12, 17); // as +0100, so that the reply is in this zone
    const date = `${day.getFullYear()}-${day.getMonth() + 1}-${day.getDate()}`;
    return send("tide", { high_water: `${date} ${clockTime(day)} ${offset}`, ...size });
  }

  const element = card(
    "Tide",
    said,
    html("p", {}, "High water today, by this device's clock"),
    row(time),
    byRange,
    byCoefficient,
    row(button("Set the tide", submit)),
  );
  element.classList.add("tide");

  function update() {
    const tide = store.last("tide");
    element.hidden = !tide.table;
    byRange.hidden = !known(tide.spring_range_m);
    byCoefficient.hidden = !byRange.hidden;
    setText(said, tideWords(tide));
    const given = [tide.table, tide.high_water, tide.range_m, tide.coefficient].join();
    if (given === shown) return;
    shown = given;
    if (tide.high_water) time.value = clockTime(new Date(tide.high_water));
    if (known(tide.spring_range_m)) range.set(tide.range_m ?? 0.75 * tide.spring_range_m);
    coefficient.set(tide.coefficient ?? MID_TIDE_COEFFICIENT);
  }
  return { element, update };
}

/** @type {import("../extensions.js").Feature} */
export const inshore = {
  cards: [tideCard],
  layers: [streams, shore],
  notes: [() => Boolean(store.get("tide").problem) && "tide table not used: see Crew"],
  styles: ["styles/inshore.css"],
};
