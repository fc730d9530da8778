// Decides what the big panel says. This is the one place where a call may be withheld.

import { brought } from "./extensions.js";
import { bearing, clock, fixed, joined, known, sentence, withBearings, wrap180 } from "./format.js";
import { deadInstruments } from "./parts/silence.js";
import { store } from "./store.js";

export const COUNTDOWN_S = 30; // further off, a turn is a note under HOLD
const COUNTDOWN_SLACK_S = 8; // a countdown that has begun does not flicker off at the edge
const RESULT_SHOWN_S = 20; // after the gun, for a clean start
const RETURN_SHOWN_S = 60;
const REACH_DEG = [60, 120]; // a mark between these wind angles is sailed straight to
const WIND_LATE_S = 2.7;
const LATE_BEATS = 1.6; // for a masthead unit that reports less often than once a second
const WINDS = ["apparent_wind", "true_wind_angle", "true_wind_direction"];

const LINK_FAULTS = {
  connecting: ["WAIT", "Connecting to the advisor"],
  down: ["NO LINK", "Lost the advisor. Reconnecting"],
  full: ["NO LINK", "Too many displays are connected. Close one"],
};

let counting = false;
let called = null; // the turn being called, and the tack that the boat was on when it began

/** {kind: fault|none|hold|countdown|turn|start|over, word, reason, and perhaps above, detail, ...} */
export function currentCall() {
  const call = decide();
  counting = call.kind === "countdown";
  if (call.kind !== "turn") called = null;
  return call.kind === "start" || call.kind === "fault" ? call : withStart(call);
}

/** Over at the gun takes the panel while there is no call, and stays above any that follows. */
function withStart(call) {
  const { at_gun: result, at_gun_m: metres, distance_m: nowM } = store.get("start");
  const sinceS = -store.get("start").time_to_start_s;
  if (result === "over") {
    const words = `Over at the gun by ${fixed(Math.max(-metres, 1))}\u00a0m`;
    if (call.kind !== "none") return { ...call, notice: words, over: true };
    const detail = nowM < 0 && `${fixed(-nowM)} m back to the line`;
    return { kind: "over", word: "OVER", reason: words, detail, over: true };
  }
  if (result === "returned" && sinceS < RETURN_SHOWN_S) return { ...call, notice: "Back behind the line" };
  if (result !== "clean" || !(sinceS < RESULT_SHOWN_S)) return call;
  return { ...call, notice: `Clean start, ${fixed(metres)} m back` };
}

function decide() {
  const toStartS = timeToStartS();
  if (toStartS > 0) return start(Math.ceil(toStartS));
  if (store.link !== "up") return fault(...LINK_FAULTS[store.link]);
  if (!store.live) return fault("NO DATA", "The advisor is sending nothing");
  const instead = brought("calls").reduce((found, call) => found ?? call(), null);
  if (instead) return instead;
  const advice = store.get("advice");
  if (!(store.ageS("advice") <= advice.valid_for_s)) return fault("NO CALL", "Waiting for advice");
  if (advice.action !== "none" && windIsLate()) return fault("NO DATA", "Wind data has stopped");
  const reason = sentence(withBearings(advice.reason)).replace(/(\d) s\b/g, "$1\u00a0s");
  if (advice.action === "tack" || advice.action === "gybe") return turn(advice, reason);
  if (advice.action === "hold") return hold(advice, reason);
  if (!known(store.get("instruments").twd_deg)) return fault("NO DATA", reason);
  return { kind: "none", word: "NO CALL", reason };
}

function hold(advice, reason) {
  const detail = joined(cost(advice), sureness(advice));
  if (!known(advice.next_turn_s)) return { kind: "hold", word: "HOLD", reason, detail };
  // Only the advisor says "now", so a countdown waits at 1.
  const leftS = Math.max(advice.next_turn_s - store.sailedSince("advice"), 1);
  const next = advice.next_turn ?? "turn";
  if (leftS > COUNTDOWN_S + (counting ? COUNTDOWN_SLACK_S : 0)) {
    return { kind: "hold", word: "HOLD", above: `${next} in ${clock(leftS)}`, reason, detail };
  }
  const above = `${next} in`;
  return { kind: "countdown", word: fixed(leftS), above, reason, detail: onto(isOnStarboard()), leftS, next };
}

function fault(word, reason) {
  return { kind: "fault", word, reason };
}

/** The advisor lets a sensor miss a few beats. The page is quicker to take a call away. */
function windIsLate() {
  const quantities = store.get("health").quantities ?? {};
  const beatS = WINDS.map((name) => quantities[name]).find((wind) => wind?.fresh)?.every_s ?? 1;
  const ageS = store.get("instruments").wind_age_s + store.ageS("instruments");
  return ageS > Math.max(WIND_LATE_S, LATE_BEATS * beatS);
}

function turn(advice, reason) {
  if (called?.action !== advice.action) {
    called = { action: advice.action, onStarboard: isOnStarboard() };
  }
  const { onStarboard } = called;
  const gain = advice.gain_s >= 0.5 && !/gains/.test(reason) && `gains ${fixed(advice.gain_s)} s`;
  return {
    kind: "turn",
    word: advice.action.toUpperCase(),
    above: onto(onStarboard),
    side: onStarboard === (advice.action === "tack") ? "right" : "left",
    reason,
    detail: joined(gain, sureness(advice)),
  };
}

/** The timer is a clock and not advice, so it runs on here if the link drops. */
function timeToStartS() {
  const leftS = store.last("start").time_to_start_s;
  return known(leftS) && store.sailedSince("start") <= 1 ? leftS - store.ageS("start") : null;
}

function start(leftS) {
  const { time_to_burn_s: burnS, distance_m: behindM } = store.get("start");
  let reason = store.live ? "" : "No link: counting on by itself";
  if (behindM < 0) reason = `Over the line by ${fixed(-behindM)} m`;
  else if (known(burnS)) reason = `${burnS < 0 ? "Late by" : "Burn"} ${clock(burnS)}`;
  const notice = deadInstruments();
  return { kind: "start", word: clock(leftS), above: "start in", reason, leftS, notice };
}

const isOnStarboard = () => store.get("instruments").twa_deg > 0;

/** The new tack, and on it the heading at the target angle, or to a mark that is a reach away. */
function onto(fromStarboard) {
  const twd = store.get("instruments").twd_deg;
  const target = store.get("performance").target_twa_deg;
  if (![twd, target].every(known)) return "";
  const [tack, hand] = fromStarboard ? ["port", 1] : ["starboard", -1];
  const { bearing_deg: toMark, leg } = store.get("route");
  const markDeg = known(toMark) ? hand * wrap180(toMark - twd) : NaN;
  const direct = markDeg > 0 && (leg === "reach" || (markDeg > REACH_DEG[0] && markDeg < REACH_DEG[1]));
  return `onto ${tack} ${bearing(direct ? toMark : twd + hand * Math.abs(target)).join("")}`;
}

function cost({ gain_s: gainS, next_turn: next }) {
  if (!known(gainS)) return "";
  const seconds = Math.abs(gainS) < 1 ? "under 1" : fixed(Math.abs(gainS));
  return `${next ?? "turn"} now ${gainS < 0 ? "loses" : "gains"} ${seconds} s`;
}

function sureness({ confidence }) {
  return known(confidence) && `${fixed(100 * confidence)}% sure`;
}
