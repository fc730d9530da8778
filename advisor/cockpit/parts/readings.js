// What each tile of the race shows.

import { UNKNOWN, bearing, clock, degrees, distance, fixed, joined, known } from "../format.js";
import { store } from "../store.js";

const NOTICED_DEG = 2.5; // as in the advisor's reasons
const FULL_SHIFT_DEG = 15;
const FULL_SPEED_SHARE = 0.15;
const FULL_ANGLE_DEG = 12;
const ON_ANGLE_DEG = 2.5;
const ON_SPEED_SHARE = 0.03;

const REACHING_DEG = 20; // this far from the target angle, towards the beam

/** The boat steers a course, and not for VMG, so the beat's and the run's targets do not apply. */
function reaching() {
  if (store.get("route").leg === "reach" || known(store.get("advice").course_deg)) return true;
  const { twa_deg: twa } = store.get("instruments");
  const { target_twa_deg: target } = store.get("performance");
  const wideDeg = Math.abs(Math.abs(target) - 90) - Math.abs(Math.abs(twa) - 90);
  return known(twa) && known(target) && wideDeg > REACHING_DEG;
}

export function shift() {
  const { twa_deg: twa } = store.get("instruments");
  const lift = known(twa) ? store.get("advice").lift_deg : null;
  if (!known(lift)) return { caption: "shift", value: [UNKNOWN] };
  const lifted = lift > 0;
  const steady = Math.abs(lift) < NOTICED_DEG;
  const helps = lifted === Math.abs(twa) < 90; // on a run, a header is the good one
  const mean = store.get("forecast").mean_twd_deg;
  return {
    caption: Math.abs(lift) < 0.5 ? "even" : lifted ? "lifted" : "headed",
    value: [`${Math.abs(lift) < 0.5 ? "" : lifted ? "▲" : "▼"}${degrees(lift)}`],
    tone: steady || reaching() ? "" : helps ? "good" : "bad",
    off: lift / FULL_SHIFT_DEG,
    note: known(mean) && `mean ${bearing(mean).join("")}`,
  };
}

export function wind() {
  const boat = store.get("instruments");
  return {
    caption: "wind",
    value: bearing(boat.twd_deg),
    note: known(boat.tws_kn) && `${fixed(boat.tws_kn, 1)} kn`,
  };
}

export function windSpeed() {
  const boat = store.get("instruments");
  return {
    caption: "wind speed",
    value: [fixed(boat.tws_kn, 1), "kn"],
    note: known(boat.aws_kn) && `apparent ${fixed(boat.aws_kn, 1)}`,
  };
}

export function speed() {
  const [boat, polar] = [store.get("instruments"), store.get("performance")];
  const target = reaching() ? polar.polar_speed_kn : polar.target_speed_kn;
  const share = known(boat.stw_kn) && target > 0 ? boat.stw_kn / target : null;
  return {
    caption: boat.stw_from_gps ? "GPS speed" : "speed",
    aside: known(share) && `${fixed(100 * share)}%`,
    value: [fixed(boat.stw_kn, boat.stw_kn < 9.995 ? 2 : 1)],
    off: known(share) ? (share - 1) / FULL_SPEED_SHARE : null,
    tone: known(share) && share < 1 - ON_SPEED_SHARE ? "bad" : "",
    note: known(target) && `target ${fixed(target, 2)}`,
  };
}

export function angle() {
  const twa = store.get("instruments").twa_deg;
  const target = reaching() ? null : store.get("performance").target_twa_deg;
  const high = known(twa) && known(target) ? Math.abs(target) - Math.abs(twa) : null;
  const astray = Math.abs(high) > ON_ANGLE_DEG;
  return {
    caption: "angle",
    aside: astray && `${degrees(high)} ${high > 0 ? "high" : "low"}`,
    value: [degrees(twa), known(twa) ? (twa < 0 ? "P" : "S") : ""],
    off: known(high) ? high / FULL_ANGLE_DEG : null,
    tone: astray ? "bad" : "",
    note: known(target) && `target ${degrees(target)}`,
  };
}

export function polarShare() {
  const { polar_pct: share, polar_speed_kn: knots } = store.get("performance");
  const note = known(knots) && `${fixed(knots, 2)} kn at this angle`;
  return { caption: "of polar", value: [fixed(share), "%"], note };
}

export function vmg() {
  const { vmg_kn: made, target_vmg_kn: target, vmg_pct: share } = store.get("performance");
  return {
    caption: "VMG",
    aside: known(share) && !reaching() && `${fixed(share)}%`,
    value: [known(made) ? fixed(Math.abs(made), 2) : UNKNOWN],
    note: known(target) && !reaching() && `target ${fixed(Math.abs(target), 2)}`,
  };
}

export function mark() {
  const route = store.get("route");
  return {
    caption: route.mark?.name ?? "mark",
    value: bearing(route.bearing_deg),
    note: known(route.distance_m) && joined(distance(route.distance_m).join(" "), clock(eta())),
  };
}

function eta() {
  const seconds = store.get("route").eta_s;
  return known(seconds) ? Math.max(seconds - store.sailedSince("route"), 0) : null;
}

export function heading() {
  const course = store.get("advice").course_deg;
  return {
    caption: "heading",
    value: bearing(store.get("instruments").heading_deg),
    note: known(course) && store.get("route").mark && `steer ${bearing(course).join("")}`,
  };
}

/** On a reach, laying the mark, or with no mark, the laylines' tiles have better things to show. */
export function layline(tack) {
  const steering = store.get("route").leg === "reach" || known(store.get("advice").course_deg);
  if (steering && store.get("route").mark) return tack === "port" ? mark() : heading();
  if (store.live && !store.get("course").mark) return tack === "port" ? (reaching() ? polarShare() : vmg()) : heading();
  const caption = `${tack === "port" ? "port" : "stbd"} layline`;
  const line = store.get("route").laylines?.find((each) => each.tack === tack);
  const twa = store.get("instruments").twa_deg;
  if (!known(line?.time_s) || !known(twa)) return { caption, value: [UNKNOWN], tone: tack };
  const closing = twa > 0 === (tack === "port");
  const seconds = line.time_s - (closing ? store.sailedSince("route") : 0);
  const over = Math.round(seconds) < 0;
  const [soonest, latest] = line.time_bounds_s;
  return {
    caption,
    aside: closing && "next",
    value: [`${over ? "−" : ""}${clock(seconds)}`],
    tone: tack,
    note: over
      ? "overstood"
      : joined(distance(line.distance_m).join(" "), `±${clock((latest - soonest) / 2)}`),
  };
}
