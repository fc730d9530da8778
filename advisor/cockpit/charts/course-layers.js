// What the course chart shows, from the bottom up. To show something new, add a layer.
//
// A layer has draw(map), which gives SVG elements, and perhaps places(whole): the {lat, lon} that
// must be in view, for the whole course or for this leg. A map is {width, height, em, pxPerM,
// at(place), towards(pixel, trueDeg, px)}.

import { brought } from "../extensions.js";
import { MILE_M, bearing, clock, distance, joined, known, placed, wrap180 } from "../format.js";
import { store } from "../store.js";
import { area, brokenLine, dot, label, line, roundStep } from "./canvas.js";
import { rivals } from "./rival-layer.js";
import { stations } from "./squad-layer.js";
import { limits, marks, startLine } from "./course-marks.js";

const RECENT_S = 90; // of track that stays in view on a leg

const laylines = {
  draw({ at, towards, width, height, em }) {
    const { mark, laylines: lines = [] } = store.get("route");
    if (!placed(mark)) return [];
    const back = (courseDeg, px = 2 * (width + height)) => towards(at(mark), courseDeg + 180, px);
    const other = (tack) => lines.find((each) => each.tack !== tack)?.course_deg ?? 0;
    const beside = (deg, otherDeg) =>
      towards(back(deg, 3 * em), deg + 90 * Math.sign(wrap180(otherDeg - deg)), 0.8 * em);
    return lines.map(({ tack, course_deg: course, bounds_deg: bounds }) => [
      area(`fan ${tack}`, [at(mark), ...bounds.map((deg) => back(deg))]),
      line(`layline ${tack}`, [at(mark), back(course)]),
      label(`name ${tack}`, beside(course, other(tack)), tack === "port" ? "P" : "S"),
    ]);
  },
};

const track = {
  places: (whole) => (whole ? store.samples : store.samples.slice(-RECENT_S)),
  draw: ({ at }) =>
    brokenLine(
      "track",
      store.samples.map((place) => placed(place) && at(place)),
    ),
};

const route = {
  places: () => store.get("route").points ?? [],
  draw: ({ at }) => line("route", (store.get("route").points ?? []).map(at)),
};

const boat = {
  places: () => [store.get("instruments")],
  draw({ at, towards, em }) {
    const state = store.get("instruments");
    if (!placed(state)) return [];
    const heading = state.heading_deg ?? state.cog_deg;
    if (!known(heading)) return dot("boat", at(state), 0.4 * em);
    const corners = [
      [0, 1.1],
      [145, 0.9],
      [180, 0.4],
      [215, 0.9],
    ];
    return area(
      "boat",
      corners.map(([deg, size]) => towards(at(state), heading + deg, size * em)),
    );
  },
};

function arrow({ towards, em }, centre, toDeg, words) {
  const tip = towards(centre, toDeg, em);
  return [
    line("arrow", [towards(centre, toDeg, -em), tip]),
    line("arrow", [towards(tip, toDeg + 150, 0.7 * em), tip, towards(tip, toDeg - 150, 0.7 * em)]),
    label("tick", [centre[0] + 1.6 * em, centre[1] + 1.7 * em], words, "end"),
  ];
}

const LEAST_DRIFT_KN = 0.3; // less is as likely to be the instruments' error

const arrows = {
  draw(map) {
    const { twd_deg: twd, set_deg: set, drift_kn: drift } = store.get("instruments");
    const spot = (row) => [map.width - 2 * map.em, (1.6 + 3.8 * row) * map.em];
    return [
      known(twd) && arrow(map, spot(0), twd + 180, "wind"),
      drift >= LEAST_DRIFT_KN && known(set) && arrow(map, spot(1), set, `tide ${drift.toFixed(1)}`),
    ];
  },
};

const legend = {
  draw({ height, em, pxPerM }) {
    const { bearing_deg: toMark, distance_m: rangeM, eta_s: eta } = store.get("route");
    const leastM = (2.5 * em) / pxPerM;
    const metres = leastM > 1000 ? MILE_M * roundStep(leastM / MILE_M) : roundStep(leastM);
    const [x, y] = [0.7 * em, height - 0.7 * em];
    const words = metres > 1000 ? `${Math.round(metres / MILE_M)} nm` : `${metres} m`;
    const mark = joined(
      bearing(toMark).join(""),
      distance(rangeM).join(" "),
      known(eta) && clock(eta),
    );
    return [
      line("arrow", [
        [x, y],
        [x + metres * pxPerM, y],
      ]),
      label("tick", [x, y - 0.7 * em], words, "start"),
      label("title", [0.5 * em, 0.9 * em], known(rangeM) ? mark : "", "start"),
    ];
  },
};

export const layers = () => [
  limits,
  laylines,
  track,
  route,
  stations,
  ...brought("layers"),
  startLine,
  marks,
  rivals,
  boat,
  arrows,
  legend,
];
