// Set-up: the polar, from a file, a built-in boat or the boat's dimensions; and the boat's figures.

import { label, line, multiples, roundStep } from "../charts/canvas.js";
import { html, setChildren, setText, svg } from "../dom.js";
import { radians } from "../format.js";
import { button, card, row, setPressed } from "../parts/buttons.js";
import { change, post } from "./api.js";
import { fileButton, numberBox, originWords, outcome, redrawn } from "./controls.js";
import { figuresCard, sendFile } from "./files.js";

/** @typedef {{tws_kn: number, twa_deg: number[], speed_kn: number[]}} Curve */

const LENGTH = "rivals.boat_length_m";
const RADIUS = 130;
const UNITS = { kn: "kn", "km/h": "km/h", "m/s": "m/s", "m/s,kn": "m/s, kn" };
const DIMENSIONS = [
  ["hull", "length_m", "Length overall, m"],
  ["hull", "displacement_kg", "Weight without crew, kg"],
  ["sails", "main_m2", "Mainsail, m²"],
  ["sails", "jib_m2", "Jib, m²"],
  ["sails", "spinnaker_m2", "Spinnaker, m²"],
  ["hull", "beam_m", "Beam, m (if known)"],
  ["hull", "draft_m", "Draft, m (if known)"],
  ["crew", "weight_kg", "Whole crew, kg (if known)"],
];

/** @param {Curve[]} curves */
function plot(curves) {
  const fastest = Math.max(...curves.flatMap((curve) => curve.speed_kn), 1);
  const step = roundStep(fastest / 5);
  /** @type {(deg: number, knots: number) => [number, number]} */
  const at = (deg, knots) => [
    (RADIUS * knots * Math.sin(radians(deg))) / fastest,
    (-RADIUS * knots * Math.cos(radians(deg))) / fastest,
  ];
  /** @type {(knots: number) => [number, number][]} */
  const ring = (knots) => multiples(5, 0, 180).map((deg) => at(deg, knots));
  const winds = curves.map((curve) => curve.tws_kn).join(", ");
  return svg(
    "svg",
    { viewBox: "-45 -160 230 305", role: "img", "aria-label": "the polar's curves" },
    label("title", [70, -150], `Boat speed in ${winds} kn of wind`),
    multiples(step, step, fastest).map((knots) => [
      line("grid", ring(knots)),
      label("tick", [-6, at(0, knots)[1]], `${knots} kn`, "end"),
    ]),
    multiples(45, 0, 180).map((deg) => [
      line("grid", [at(0, 0), at(deg, fastest)]),
      deg % 180 !== 0 && label("tick", at(deg, 1.15 * fastest), `${deg}°`),
    ]),
    curves.map((curve) =>
      line(
        "curve",
        curve.twa_deg.map((deg, i) => at(deg, curve.speed_kn[i])),
      ),
    ),
  );
}

/** @type {(yes: string, no: string) => {element: HTMLElement, isYes: () => boolean}} */
function either(no, yes) {
  const buttons = [no, yes].map((words, i) => button(words, () => pick(i)));
  /** @type {(picked: number) => void} */
  const pick = (picked) => buttons.forEach((each, i) => setPressed(each, i === picked));
  pick(0);
  return { element: row(buttons), isYes: () => buttons[1].getAttribute("aria-pressed") === "true" };
}

/** @param {(boat: Record<string, Record<string, unknown>>) => void} predict */
function dimensionsForm(predict) {
  const boxes = DIMENSIONS.map(([, , words]) => numberBox(words));
  const [kind, kite] = [either("Keelboat", "Dinghy"), either("Symmetric", "Asymmetric")];

  function submit() {
    /** @type {Record<string, Record<string, unknown>>} */
    const boat = {
      hull: { kind: kind.isYes() ? "dinghy" : "keelboat" },
      sails: { spinnaker: kite.isYes() ? "asymmetric" : "symmetric" },
      crew: {},
    };
    DIMENSIONS.forEach(([table, key], i) => {
      if (boxes[i].value() !== null) boat[table][key] = boxes[i].value();
    });
    predict(boat);
  }
  const fields = boxes.map((box) => box.element);
  fields.splice(5, 0, kite.element);
  const predictButton = row(button("Predict the polar", submit));
  return html("div", { class: "rows", hidden: "" }, kind.element, fields, predictButton);
}

/** The service names a figure by its key in a BOAT.toml. @param {string} message */
function inOwnWords(message) {
  return DIMENSIONS.reduce(
    (text, [table, key, words]) => text.replace(`${table}.${key}`, words),
    message,
  );
}

/** @param {import("./setup.js").Setup} setup */
function polarCard(setup) {
  const [now, result, preview] = [html("p"), outcome(), html("div", { class: "rows preview" })];
  const builtIn = html("div", { class: "row wrapping", hidden: "" });
  /** @type {unknown} as typed for the polar on offer, so that it need not be typed twice */
  let lengthM = null;
  const form = dimensionsForm(async (boat) => {
    begin("Predicting…");
    const answer = await post("predict", boat);
    lengthM = boat.hull.length_m;
    offer({ ...answer, message: inOwnWords(answer.message) });
  });

  /** @param {string} words */
  function begin(words) {
    lengthM = null;
    setChildren(preview, []);
    result.tell(words);
  }

  /** @type {(name: string, args: object) => Promise<void>} */
  async function use(name, args) {
    const { ok, message } = await change(name, args, "the polar is in use");
    if (ok && name === "accept" && lengthM && setup.state.in_force[LENGTH].origin === "default") {
      await post("figures", { [LENGTH]: lengthM });
    }
    begin("");
    result.tell(ok ? "" : message, ok);
    open(null);
    await setup.refresh();
  }

  /** @type {(answer: import("./api.js").Answer, file?: File) => void} */
  function offer({ ok, message, data }, file) {
    result.tell(ok ? data.summary : message, ok, ok ? data.warnings : []);
    const asUnits = Object.entries(UNITS).map(([units, words]) =>
      button(words, () => file && read(file, units)),
    );
    setChildren(preview, [
      ok && [
        plot(data.curves),
        row(
          button("Use this polar", () => use("accept", { name: "polar", digest: data.digest })),
          button("Discard", () => begin("")),
        ),
      ],
      file && (ok || /unit/.test(message)) && [html("small", {}, "In other units? Read it again as:"), row(asUnits)],
    ]);
    result.element.scrollIntoView();
  }

  /** @type {(file: File, units?: string) => Promise<void>} */
  async function read(file, units = "") {
    open(null);
    begin("");
    offer(await sendFile(setup, "polar", file, result.tell, { units }), file);
  }

  /** @param {HTMLElement | null} wanted */
  function open(wanted) {
    for (const each of [builtIn, form]) each.hidden = each !== wanted || !each.hidden;
  }

  const showBuiltIn = redrawn(builtIn, (/** @type {string[]} */ names) =>
    [null, ...names].map((name) =>
      button(name ?? "keelboat", () => use("built-in-polar", { name })),
    ),
  );
  const ways = row(
    fileButton("Upload", "Polar file", read),
    button("Built-in", () => open(builtIn)),
    button("Predict", () => open(form)),
  );

  function update() {
    const polar = setup.state?.in_force["boat.polar"];
    if (!polar) return;
    setText(now, `In force: ${polar.value ?? "a generic keelboat"} (${originWords(polar)}).`);
    showBuiltIn(setup.state.built_in);
  }
  return { element: card("Polar", now, ways, builtIn, form, result.element, preview), update };
}

/** @param {import("./setup.js").Setup} setup */
export function boatStep(setup) {
  const keys = [
    LENGTH,
    "start.antenna_to_bow_m",
    "crew.reaction_s",
    "boat.tack_loss_s",
    "boat.gybe_loss_s",
  ];
  const hint = "Leave the losses empty to have them measured.";
  const parts = [polarCard(setup), figuresCard(setup, "Boat and crew", keys, hint)];
  return {
    element: html(
      "div",
      {},
      parts.map((part) => part.element),
    ),
    update: () => parts.forEach((part) => part.update()),
  };
}
