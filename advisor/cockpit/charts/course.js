// The course chart: chooses what is in view and which way is up, then draws each layer.

import { known, placed, radians, wrap180 } from "../format.js";
import { setting } from "../settings.js";
import { store } from "../store.js";
import { notice } from "./canvas.js";
import { layers } from "./course-layers.js";

const DEGREE_M = 111_195;
const LEAST_SPAN_M = 250;
const EDITING_ROOM = 1.6; // so that a mark can be moved beyond the course
const ZOOM_STEP = 1.15; // the scale moves in steps, so that the chart does not breathe
const SWING_DEG = 4; // nor turn with every shift

let windUpDeg = 0;

export function drawCourse(box, editor) {
  const whole = editor?.isOn() || setting("extent") === "course";
  const places = layers().flatMap((layer) => layer.places?.(whole) ?? []).filter(placed);
  if (!places.length) return notice(box, store.live ? "No GPS position" : "No data");
  const map = { ...box, ...projection(box, places, upDeg(), editor?.isOn() ? EDITING_ROOM : 1) };
  return [layers().map((layer) => layer.draw(map)), editor?.draw(map)];
}

function upDeg() {
  const wind = store.get("forecast").mean_twd_deg ?? store.get("instruments").twd_deg;
  if (known(wind) && Math.abs(wrap180(wind - windUpDeg)) > SWING_DEG) windUpDeg = wind;
  return setting("up") === "wind" ? windUpDeg : 0;
}

/** at(place) is its pixel, and place(pixel) the reverse;
 * towards(pixel, trueDeg, px) is a pixel on that bearing from another. */
function projection({ width, height, em, controlsPx }, places, up, room) {
  const [origin, sin, cos] = [places[0], Math.sin(radians(up)), Math.cos(radians(up))];

  function metres({ lat, lon }) {
    const east = wrap180(lon - origin.lon) * DEGREE_M * Math.cos(radians(origin.lat));
    const north = (lat - origin.lat) * DEGREE_M;
    return [east * cos - north * sin, -east * sin - north * cos];
  }

  const points = places.map(metres);
  const [across, down] = [0, 1].map((axis) => {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    return { middle: (low + high) / 2, span: room * Math.max(high - low, LEAST_SPAN_M) };
  });
  // In an upright box the corners' furniture reaches the middle, and must be kept clear of.
  const crowded = controlsPx > 0 && height > width;
  const [top, bottom] = crowded
    ? [5.5 * em, height - controlsPx - em]
    : [3.2 * em, height - 1.8 * em];
  const fitting = Math.min(
    Math.max(width - 6 * em, em) / across.span,
    Math.max(bottom - top, em) / down.span,
  );
  const pxPerM = ZOOM_STEP ** Math.floor(Math.log(fitting) / Math.log(ZOOM_STEP));

  function at(spot) {
    const [x, y] = metres(spot);
    return [
      width / 2 + (x - across.middle) * pxPerM,
      (top + bottom) / 2 + (y - down.middle) * pxPerM,
    ];
  }

  function towards([x, y], trueDeg, px) {
    return [x + px * Math.sin(radians(trueDeg - up)), y - px * Math.cos(radians(trueDeg - up))];
  }

  function place([x, y]) {
    const right = (x - width / 2) / pxPerM + across.middle;
    const lower = (y - (top + bottom) / 2) / pxPerM + down.middle;
    const [east, north] = [right * cos - lower * sin, -right * sin - lower * cos];
    const lon = origin.lon + east / DEGREE_M / Math.cos(radians(origin.lat));
    return { lat: origin.lat + north / DEGREE_M, lon: wrap180(lon) };
  }
  return { at, place, towards, pxPerM };
}
