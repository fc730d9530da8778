// The coach's page: where the squad is, each boat against her target, and the trials.

import { area, chart, label, line, notice, roundStep } from "../charts/canvas.js";
import { html, setText } from "../dom.js";
import { clamp, clock, fixed, joined, known, placed, radians, sentence } from "../format.js";
import { button, card, commandButton, row, send, setPressed } from "../parts/buttons.js";
import { group } from "../parts/tile.js";
import { store } from "../store.js";
import { listing, shortName, signed } from "./words.js";

/** @typedef {import("../extensions.js").Part} Part */
/** @typedef {{name: string, lat: number, lon: number, cog_deg: number | null}} Boat */

const DEGREE_M = 111195;
const LEAST_SPAN_M = 120;
const NEAR_M = 5000; // the coach's own boat is drawn only this near the squad
const SILENT_S = 10;
const NOT_A_COACH = "This is the coach's page. It needs coach = true under [practice].";

/** @returns {any[]} */
const heard = () => store.get("coach").boats ?? [];

/** Wind up, or north up with no wind. @param {{width: number, height: number, em: number}} box */
function drawSquad(box) {
  const { width, height, em } = box;
  const [own, squad] = [store.get("instruments"), heard().filter(placed)];
  if (!squad.length) return notice(box, "No boat is heard");
  const up = radians(store.get("forecast").mean_twd_deg ?? 0);
  /** @param {Boat} boat */
  const metres = ({ lat, lon }) => {
    const east = (((lon - squad[0].lon + 540) % 360) - 180) * DEGREE_M * Math.cos(radians(lat));
    const north = (lat - squad[0].lat) * DEGREE_M;
    return [east * Math.cos(up) - north * Math.sin(up), east * Math.sin(up) + north * Math.cos(up)];
  };
  const near = placed(own) && Math.hypot(...metres(own)) < NEAR_M;
  /** @type {Boat[]} */
  const boats = near ? [...squad, { ...own, name: "" }] : squad;
  const places = boats.map(metres);
  const [across, along] = [0, 1].map((axis) => {
    const values = places.map((place) => place[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, span: Math.max(high - low, LEAST_SPAN_M) };
  });
  const scale = Math.min((width - 4 * em) / across.span, (height - 6 * em) / along.span);
  const drawn = boats.map((boat, i) => {
    const x = width / 2 + (places[i][0] - across.middle) * scale;
    const y = height / 2 - (places[i][1] - along.middle) * scale;
    const corners = [0, 150, 210].map((deg) => {
      const angle = radians((boat.cog_deg ?? 0) + deg) - up;
      return [x + 0.7 * em * Math.sin(angle), y - 0.7 * em * Math.cos(angle)];
    });
    const name = boat.name ? shortName(boat.name) : "you";
    const margin = 0.35 * em * name.length;
    return [
      area(boat.name ? "squad-boat" : "squad-boat own", corners),
      label("name", [clamp(x, margin, width - margin), y + 1.4 * em], name),
    ];
  });
  const [barM, foot] = [roundStep((2.5 * em) / scale), height - 0.7 * em];
  const tipX = 0.5 * em + barM * scale;
  const isWindUp = known(store.get("forecast").mean_twd_deg);
  return [
    label("tick", [0.5 * em, 0.9 * em], isWindUp ? "wind ↓" : "north ↑", "start"),
    line("scale", [[0.5 * em, foot], [tipX, foot]]), // prettier-ignore
    label("tick", [tipX + 0.4 * em, foot], `${barM} m`, "start"),
    drawn,
  ];
}

/** @param {any} boat */
function boatWords(boat) {
  if (boat.age_s > SILENT_S) return `not heard for ${clock(boat.age_s)}`;
  const label = boat.label !== "default" && boat.label;
  const target = known(boat.target_speed_kn) && `target ${fixed(boat.target_speed_kn, 1)}`;
  const share = known(boat.target_pct) && `${fixed(boat.target_pct)}%`;
  return joined(`${fixed(boat.speed_kn, 1)} kn`, target, share, label);
}

/** @returns {Part} */
function boatsCard() {
  /** @type {string[]} */
  let chosen = [];
  const [rows, hint] = [html("div", { class: "rows" }), html("p", {})];
  const list = listing(rows, (/** @type {string} */ name) => {
    const choose = () => {
      const others = chosen.filter((each) => each !== name);
      chosen = others.length < chosen.length ? others : [...others, name].slice(-2);
      update();
    };
    return html("div", { class: "squad-row" }, button(shortName(name), choose), html("p", {}));
  });
  const start = button("Start a trial", async () => {
    if (await send("trial", { boats: chosen })) chosen = [];
  });
  const element = card("Boats", rows, hint, row(start));

  function update() {
    const { boats, problem } = store.get("coach");
    const names = heard().map((boat) => boat.name);
    chosen = chosen.filter((name) => names.includes(name));
    list(names);
    heard().forEach((boat, i) => {
      setPressed(rows.children[i].children[0], chosen.includes(boat.name));
      setText(rows.children[i].children[1], boatWords(boat));
    });
    const usual = boats ? "Tap two boats for a speed trial." : store.live ? NOT_A_COACH : "No data";
    setText(hint, problem ? `${problem}.` : usual);
    start.toggleAttribute("disabled", chosen.length < 2);
  }
  return { element, update };
}

/** @returns {Part} */
function trialsCard() {
  const rows = html("div", { class: "rows" });
  const list = listing(rows, (/** @type {string} */ first) => {
    const stop = commandButton("Stop", "trial", { action: "stop", boats: [first] }, () => true);
    const lines = [html("b", {}), html("p", { class: "verdict" }), html("p", {})];
    return html("div", { class: "rows squad-trial" }, lines, row(stop));
  });
  const element = card("Trials and drills", rows);

  function update() {
    /** @type {any[]} */
    const trials = store.get("coach").trials ?? [];
    element.hidden = !trials.length;
    list(trials.map((trial) => trial.boats[0]));
    trials.forEach((trial, i) => {
      const [title, verdict, detail, buttons] = rows.children[i].children;
      const names = trial.boats.map(shortName);
      const gain = known(trial.gain_m) && `${names[0]} ${signed(trial.gain_m)} m`;
      const rate = known(trial.gain_m_per_min) && `${signed(trial.gain_m_per_min, 1)} a minute`;
      setText(title, joined(trial.name, names.join(" and "), clock(trial.elapsed_s)));
      setText(verdict, trial.verdict);
      setText(detail, joined(gain, rate, sentence(trial.prompt)));
      buttons.toggleAttribute("hidden", !trial.running);
    });
  }
  return { element, update };
}

/** @returns {import("../extensions.js").View} */
export function squadView() {
  return {
    name: "squad",
    about: "For the coach: every boat, and their trials",
    icon: "M3 20l4-12 4 12zM13 16l4-12 4 12z",
    scrolls: true,
    ownsCall: true,
    parts: [group("cards", chart("squad", drawSquad), trialsCard(), boatsCard())],
  };
}
