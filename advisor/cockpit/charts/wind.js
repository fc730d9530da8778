// The wind strip: history running into the forecast and its 80 % band.
// In a tall box time runs up the page, so that a left shift goes left.

import { fixed, known, north, threeDigits, wrap180 } from "../format.js";
import { setting } from "../settings.js";
import { store } from "../store.js";
import { area, brokenLine, dot, label, line, multiples, notice, roundStep } from "./canvas.js";

const AHEAD_S = 300;
const DAMPING_S = 3; // each side: a trace of single seconds is all noise
const LEAST_SPAN = { direction: 24, speed: 4 };

export function drawDirection(box) {
  const { letter, variation } = north();
  const past = history("twd");
  const forecast = store.get("forecast");
  const heard = past.filter(known);
  if (!heard.length) return notice(box, store.live ? "No wind yet" : "No data");
  // Unwrapped about the mean, so that the trace passes through north in one piece.
  const centre = forecast.mean_twd_deg ?? heard[heard.length - 1];
  const shown = (deg) => (known(deg) ? centre + wrap180(deg - centre) - variation : null);
  return strip(box, {
    title: `Wind direction °${letter}`,
    past: past.map(shown),
    ahead: ahead(forecast, "twd_deg", shown, forecast.band80_deg),
    mean: shown(forecast.mean_twd_deg),
    leastSpan: LEAST_SPAN.direction,
    words: threeDigits,
    sides: ["left", "right"],
  });
}

export function drawSpeed(box) {
  const past = history("tws");
  if (!past.some(known)) return notice(box, store.live ? "No wind yet" : "No data");
  return strip(box, {
    title: "Speed kn",
    past,
    ahead: ahead(store.get("forecast"), "tws_kn", (knots) => knots),
    leastSpan: LEAST_SPAN.speed,
    words: (knots) => (knots < 0 ? "" : fixed(knots)),
  });
}

const pastS = () => 60 * Number(setting("minutes"));

/** While nothing is heard, the trace falls behind "now". */
function history(key) {
  const silentS = store.live ? 0 : Math.min(Math.round(store.ageS("instruments")), pastS());
  const heard = store.samples.slice(-pastS()).map((sample) => sample[key]);
  return [...heard, ...Array(silentS).fill(null)].slice(-pastS());
}

function ahead(forecast, key, shown, bands = []) {
  if (!known(store.get("instruments").twd_deg)) return [];
  return (forecast.horizon_s ?? [])
    .map((time, i) => ({ time, value: shown(forecast[key][i]), band: bands[i] ?? 0 }))
    .filter(({ time, value }) => time <= AHEAD_S && known(value));
}

function damped(values) {
  return values.map((value, i) => {
    const reach = Math.min(DAMPING_S, values.length - 1 - i);
    const near = values.slice(Math.max(i - reach, 0), i + reach + 1).filter(known);
    return known(value) ? near.reduce((sum, each) => sum + each) / near.length : null;
  });
}

function strip(box, series) {
  const past = damped(series.past);
  const edge = (side) => series.ahead.map(({ time, value, band }) => [time, value + side * band]);
  const values = [...past.filter(known), ...[...edge(-1), ...edge(1)].map(([, value]) => value)];
  const axes = stripAxes(box, Math.min(...values), Math.max(...values), series.leastSpan);
  const { at, low, high } = axes;
  const place = (points) => points.map((point) => at(...point));
  const latest = past[past.length - 1];
  return [
    area(
      "future",
      place([
        [0, low],
        [0, high],
        [AHEAD_S, high],
        [AHEAD_S, low],
      ]),
    ),
    grid(box, axes, series),
    area("band", place([...edge(-1), ...edge(1).reverse()])),
    known(series.mean) &&
      line(
        "mean",
        place([
          [-pastS(), series.mean],
          [AHEAD_S, series.mean],
        ]),
      ),
    line(
      "now",
      place([
        [0, low],
        [0, high],
      ]),
    ),
    line("forecast", place(edge(0))),
    brokenLine(
      "trace",
      past.map((value, i) => known(value) && at(i + 1 - past.length, value)),
    ),
    store.live && known(latest) && dot("latest", at(0, latest), 0.35 * box.em),
    label("title", [0.5 * box.em, 0.9 * box.em], series.title, "start"),
    series.sides && sideWords(box, axes, series.sides),
  ];
}

function stripAxes({ width, height, em, controlsPx }, least, most, leastSpan) {
  const upright = height > 0.7 * width && height > 24 * em && width > 16 * em;
  const [left, right] = [3.1 * em, width - 0.6 * em];
  const [top, bottom] = [Math.max(1.8 * em, controlsPx + 0.5 * em), height - 1.5 * em];
  const span = Math.max(1.1 * (most - least), leastSpan);
  const [low, high] = [(least + most - span) / 2, (least + most + span) / 2];
  const [valuePx, timePx] = upright ? [right - left, bottom - top] : [bottom - top, right - left];

  function at(time, value) {
    const along = (timePx * (time + pastS())) / (pastS() + AHEAD_S);
    const across = (valuePx * (value - low)) / span;
    return upright ? [left + across, bottom - along] : [left + along, bottom - across];
  }
  const valueStep = Math.max(
    roundStep((span * (upright ? 3.2 : Math.min(1.6, valuePx / em / 4)) * em) / valuePx),
    1,
  );
  const timeStep = 60 * Math.max(roundStep(((pastS() + AHEAD_S) * 2.6 * em) / timePx / 60), 1);
  return { at, low, high, upright, valueStep, timeStep };
}

function grid({ em }, { at, low, high, upright, valueStep, timeStep }, { words }) {
  const below = ([x, y], text) => label("tick", [x, y + 0.8 * em], text);
  const beside = ([x, y], text) => label("tick", [x - 0.3 * em, y], text, "end");
  const minutes = (time) => (time ? `${time > 0 ? "+" : ""}${fixed(time / 60)}′` : "now");
  return [
    multiples(valueStep, low, high).map((value) => [
      line("grid", [at(-pastS(), value), at(AHEAD_S, value)]),
      (upright ? below : beside)(at(-pastS(), value), words(value)),
    ]),
    multiples(timeStep, 1 - pastS(), AHEAD_S - 1).map((time) => [
      line("grid", [at(time, low), at(time, high)]),
      (upright ? beside : below)(at(time, low), minutes(time)),
    ]),
  ];
}

function sideWords({ em }, { at, low, high, upright }, [lowWord, highWord]) {
  const [[lowX, lowY], [highX, highY]] = [at(AHEAD_S, low), at(AHEAD_S, high)];
  const inset = 0.7 * em;
  return upright
    ? [
        label("tick", [lowX + inset / 2, lowY + inset], `◀ ${lowWord}`, "start"),
        label("tick", [highX - inset / 2, highY + inset], `${highWord} ▶`, "end"),
      ]
    : [
        label("tick", [lowX - inset / 2, lowY - inset], `${lowWord} ▼`, "end"),
        label("tick", [highX - inset / 2, highY + inset], `${highWord} ▲`, "end"),
      ];
}
