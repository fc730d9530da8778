// The timer and the line, with their controls.

import { html } from "../dom.js";
import { UNKNOWN, clock, degrees, distance, fixed, known, placed } from "../format.js";
import { undoButton } from "../marks/widgets.js";
import { commandButton, relabel, row, setPressed } from "../parts/buttons.js";
import { callPanel } from "../parts/call-panel.js";
import { group, tile } from "../parts/tile.js";
import { store } from "../store.js";

const LEAST_GAIN_S = 1; // less is inside the error of a pinged end

const start = () => store.get("start");
const counting = () => start().time_to_start_s > 0;
const racing = () => store.get("race").phase === "racing";
const isSet = (end) => placed(store.get("course").line?.[end]);
const pinged = (end) => store.get("course").pinged?.includes(end);

function line() {
  const { distance_m: metres, time_to_line_s: seconds } = start();
  return {
    caption: metres < 0 ? "over the line" : "to line",
    value: distance(metres),
    tone: metres < 0 && counting() ? "alarm" : "",
    note: known(seconds)
      ? `${clock(seconds)} to sail`
      : store.live && !(isSet("pin") && isSet("boat")) && "ping both ends",
  };
}

function burn() {
  const seconds = counting() ? start().time_to_burn_s : null;
  return {
    caption: seconds < 0 ? "late by" : "to burn",
    value: [clock(seconds)],
    tone: seconds < 0 ? "alarm" : "",
  };
}

function bias() {
  const { bias_deg: deg, bias_m: metres, favoured_end: end } = start();
  return {
    caption: "bias",
    value: [degrees(deg), end?.toUpperCase() ?? ""],
    note: known(metres) && (end ? `worth ${fixed(Math.abs(metres))} m` : "square"),
  };
}

/** For the whole first leg. Without a mark to route to, the bias alone decides. */
function bestEnd() {
  const { best_end: best, favoured_end: favoured, first_tack: tack, end_gain_s: gain } = start();
  const end = known(gain) && gain < LEAST_GAIN_S ? "either" : (best ?? favoured);
  return {
    caption: "best end",
    aside: gain >= LEAST_GAIN_S && `by ${fixed(gain)} s`,
    value: [end?.toUpperCase() ?? UNKNOWN],
    note: tack ? `go on ${tack}` : end && "by bias alone",
  };
}

function controls() {
  const timer = (minutes) =>
    commandButton(`${minutes} min`, "timer", { action: "start", minutes }, () => counting() || racing());
  const pings = [
    ["pin", "Ping pin"],
    ["boat", "Ping boat"],
  ].map(([end, label]) => [end, commandButton(label, "ping", { end }, racing)]);
  const recalls = () => racing() && store.get("course").leg === 0;
  const stopping = () => ({ action: recalls() ? "recall" : "stop" });
  const stop = commandButton("Stop", "timer", stopping, () => counting() || racing());
  const undo = undoButton(false);
  const element = html(
    "div",
    { class: "controls" },
    row([5, 4, 3, 1].map(timer)),
    row(
      commandButton("Sync", "timer", { action: "sync" }),
      stop,
      undo.element,
    ),
    row(pings.map(([, button]) => button)),
  );

  function update() {
    pings.forEach(([end, button]) => setPressed(button, pinged(end)));
    relabel(stop, recalls() ? "Recall" : "Stop");
    undo.update();
  }
  return { element, update };
}

export function startView() {
  const tiles = [tile("line", line), tile("burn", burn), tile("bias", bias), tile("end", bestEnd)];
  return {
    name: "start",
    icon: "M12 6a8 8 0 1 0 .01 0M12 14l3-4M9 2h6",
    ownsCall: true,
    parts: [callPanel("huge"), group("tiles", ...tiles), controls()],
  };
}
