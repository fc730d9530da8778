// The trial or drill under way, and the last turn: on the call's panel, on cards, and aloud.

import { html, setText } from "../dom.js";
import { clock, fixed, joined, known, sentence } from "../format.js";
import { card, commandButton, row } from "../parts/buttons.js";
import { group, tile } from "../parts/tile.js";
import { play } from "../sound.js";
import { store } from "../store.js";
import { running, signed } from "./words.js";

/** @typedef {import("../extensions.js").Part} Part */

const TURN_NOTED_S = 15;
const SPOKEN_WITHIN_S = 5; // a page that opens later does not read out old news
const QUIET_BEFORE_S = 7; // a verdict must not talk over the next call
const WORTH_SAYING = /swap|change to|bad air|late|over by|outside/;

/** @returns {object | null} what the big panel says in place of the tactician's call */
export function exerciseCall() {
  const trial = running();
  if (!trial) return null;
  const [leftS, reason] = [trial.countdown_s, sentence(trial.prompt)];
  if (trial.kind === "starts") {
    return { kind: "start", word: clock(leftS), above: "drill gun in", reason, leftS };
  }
  if (!trial.score_unit) {
    return { kind: "none", word: `${signed(trial.gain_m)} m`, above: "gained", reason };
  }
  const [next, drill] = [trial.kind.slice(0, -1), { reason: trial.name, isDrill: true }];
  if (!known(leftS)) return { kind: "none", word: "DONE", reason };
  if (leftS === 0) return { kind: "turn", word: next.toUpperCase(), ...drill };
  return { kind: "countdown", word: fixed(leftS), above: `${next} in`, leftS, next, ...drill };
}

/** @param {any} turn */
const lossWords = (turn) => `${turn.kind} lost ${fixed(turn.loss_lengths, 1)} lengths`;

/** Never beside the tactician's call or countdown, which it would seem to contradict. */
export function turnNote() {
  const { action, next_turn_s: nextS } = store.get("advice");
  const calling = action === "tack" || action === "gybe" || known(nextS);
  const quiet = calling || running()?.countdown_s === 0 || !store.live;
  const fresh = store.sailedSince("turn") < TURN_NOTED_S;
  return fresh && !quiet && `last ${lossWords(store.last("turn"))}`;
}

const said = { turn: -1, prompt: "" };

/** @param {{kind: string, leftS?: number}} call */
export function speakTraining(call) {
  const [trial, turn, second] = [running(), store.get("turn"), store.topics.get("turn")?.second];
  const busy = call.kind === "turn" || (call.leftS ?? Infinity) < QUIET_BEFORE_S;
  const wanted = trial?.score_unit === "lengths" || location.hash === "#train";
  if (wanted && !busy && turn.kind && second !== said.turn) {
    said.turn = second;
    const words = `${lossWords(turn)}, ${turn.rank} of ${turn.of}. ${turn.advice}`;
    if (store.sailedSince("turn") < SPOKEN_WITHIN_S) play("count", words.replace("gybe", "jibe"));
  }
  const prompt = trial?.prompt ?? "";
  if (prompt !== said.prompt && WORTH_SAYING.test(prompt)) play("count", prompt);
  said.prompt = prompt;
}

/** @param {string} caption @param {string} key @param {(trial: any) => string} [note] */
function gainTile(caption, key, note = () => "") {
  return tile(key, () => {
    const trial = store.get("trial");
    const digits = key === "gain_m_per_min" ? 1 : 0;
    return { caption, value: [signed(trial[key], digits), "m"], note: note(trial) };
  });
}

/** @returns {Part} */
export function exerciseCard() {
  const [verdict, detail] = [html("p", { class: "verdict" }), html("p", {})];
  const gains = group(
    "tiles gains",
    gainTile("Gained", "gain_m", (t) => (t.partner ? `shifts ${signed(t.shift_m)}` : "on polar")),
    gainTile("A minute", "gain_m_per_min", (t) =>
      known(t.interval_m_per_min) ? `± ${fixed(t.interval_m_per_min, 1)}` : "",
    ),
    gainTile("Forward", "forward_m"),
    gainTile("Windward", "windward_m"),
  );
  const changed = commandButton("Changed", "trial", { action: "next" });
  const stop = commandButton("Stop", "trial", { action: "stop" }, () => true);
  const buttons = row(changed, stop);
  const element = card("", verdict, gains.element, detail, buttons);
  element.classList.add("exercise");
  let shownId = "";

  function update() {
    const trial = store.get("trial");
    element.hidden = !trial.name;
    if (element.hidden) return;
    if (trial.id !== shownId) element.scrollIntoView(); // it was started from further down
    shownId = trial.id;
    const state = running() ? clock(trial.elapsed_s) : trial.running ? "cut short" : trial.prompt;
    /** @type {(number | null)[]} */
    const results = trial.results.slice(-12);
    const each = results.map((result) => (trial.score_unit ? fixed : signed)(result, 1));
    setText(element.children[0], joined(trial.name, state));
    setText(verdict, trial.score_unit ? sentence(trial.verdict) : trial.verdict);
    setText(detail, joined(trial.compared.join(" against "), each.join(", ")));
    gains.element.hidden = Boolean(trial.score_unit);
    gains.update();
    buttons.hidden = !running();
    changed.hidden = trial.kind !== "solo";
  }
  return { element, update };
}

/** @returns {Part} */
export function turnCard() {
  const [loss, advice] = [html("p", { class: "verdict" }), html("p", {})];
  const element = card("Last turn", loss, advice);
  element.classList.add("last-turn");

  function update() {
    const turn = store.get("turn");
    element.hidden = !turn.kind;
    if (element.hidden) return;
    setText(loss, sentence(lossWords(turn)));
    setText(advice, `Rank ${turn.rank} of ${turn.of}: ${turn.advice}.`);
  }
  return { element, update };
}
