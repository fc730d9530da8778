// The layers that show the course as it is laid: its limits, its lines and its marks.

import { svg } from "../dom.js";
import { clamp, placed } from "../format.js";
import { store } from "../store.js";
import { area, dot, label, line } from "./canvas.js";

const MAX_NAME = 18;
const MAX_NAMED_MARKS = 12;
const ROUNDING_DEG = [-110, -88, -66, -44, -22, 0, 22, 44, 66, 88, 110]; // round the far side

const shortened = (name) => (name.length > MAX_NAME ? `${name.slice(0, MAX_NAME - 1)}…` : name);
const same = (one, other) => one?.lat === other?.lat && one?.lon === other?.lon;
const buoys = (mark) => mark?.ends ?? [mark];
const mean = (pixels, axis) => pixels.reduce((sum, pixel) => sum + pixel[axis], 0) / pixels.length;

/** A name, kept inside the chart from side to side. */
function named({ width, em }, kind, [x, y], name) {
  const words = shortened(name ?? "");
  const margin = 0.3 * em * words.length;
  const inView = x > 0 && x < width && y > 1.3 * em;
  return inView && label(kind, [clamp(x, margin, width - margin), y], words);
}

/** Water that is out of bounds is hatched, which reads in every theme. */
export const limits = {
  places: (whole) => (whole && store.get("course").boundary) || [],
  draw(map) {
    const { boundary, exclusions = [] } = store.get("course");
    if (!boundary && !exclusions.length) return [];
    const size = 0.6 * map.em;
    const tile = { id: "hatch", width: size, height: size, patternUnits: "userSpaceOnUse" };
    const stripe = svg("rect", { class: "hatch", width: size / 4, height: size });
    const beyond = (pixels) => `M0 0H${map.width}V${map.height}H0Z M${pixels.join(" ")}Z`;
    return [
      svg("pattern", { ...tile, patternTransform: "rotate(45)" }, stripe),
      boundary && svg("path", { class: "barred", d: beyond(boundary.map(map.at)) }),
      boundary && area("limit boundary", boundary.map(map.at)),
      exclusions.map(({ name, points }) => {
        const pixels = points.map(map.at);
        const middle = [mean(pixels, 0), mean(pixels, 1)];
        return [area("limit barred zone", pixels), named(map, "tick", middle, name)];
      }),
    ];
  },
};

const startEnds = () =>
  Object.entries(store.get("course").line ?? {}).filter(([, end]) => placed(end));

export const startLine = {
  places: (whole) =>
    whole || store.get("start").time_to_start_s > 0 ? startEnds().map(([, end]) => end) : [],
  draw({ at, em }) {
    const ends = startEnds().map(([name, end]) => [name, at(end)]);
    const pixels = ends.map(([, pixel]) => pixel);
    const { best_end: best } = store.get("start");
    return [
      line("start-line", pixels),
      ends.map(([name, [x, y]]) => {
        const outward = x < mean(pixels, 0) ? -1 : 1;
        return [
          dot(name === best ? "mark best" : "mark", [x, y], 0.3 * em),
          label("tick", [x + 0.6 * em * outward, y], name, outward < 0 ? "end" : "start"),
        ];
      }),
    ];
  },
};

/** An arrow round the far side of a mark: anticlockwise leaves it to port. */
function rounding({ at, em, height }, mark) {
  if (!mark.side) return [];
  const [x, y] = at(mark);
  const turn = mark.side === "port" ? -1 : 1;
  const round = (deg, size) => {
    const angle = (((y > height / 2 ? 180 : 0) + turn * deg) * Math.PI) / 180;
    return [x + size * em * Math.sin(angle), y - size * em * Math.cos(angle)];
  };
  const arc = ROUNDING_DEG.map((deg) => round(deg, 0.95));
  const head = [round(86, 1.3), round(110, 0.95), round(76, 0.7)];
  return [arc, head].map((points) => line(`rounding ${mark.side}`, points));
}

function buoy(map, mark, kind) {
  return [rounding(map, mark), dot(kind, map.at(mark), 0.45 * map.em)];
}

/** `chosen` is the mark that is being sailed to: of a gate, one of its two. */
function gate(map, { ends, finish }, isNext, chosen) {
  const isLit = (end) => isNext && (!ends.some((e) => same(e, chosen)) || same(end, chosen));
  return [
    line(finish ? "finish-line" : "gate-line", ends.map(map.at)),
    ends.map((end) =>
      isNext && same(end, chosen)
        ? buoy(map, chosen, "mark next")
        : dot(isLit(end) ? "mark next" : "mark", map.at(end), 0.3 * map.em),
    ),
  ];
}

const nextMark = () => store.get("course").mark ?? store.get("route").mark;

export const marks = {
  places: (whole) => [nextMark(), ...((whole && store.get("course").marks) || [])].flatMap(buoys),
  draw(map) {
    const next = nextMark();
    const { marks: laid = [], learnt = [] } = store.get("course");
    const others = (laid.length ? laid : learnt).filter((mark) => !same(mark, next));
    const drawn = (mark, isNext) => {
      const [x, y] = map.at(mark);
      // Away from the middle, where the track is. A gate lies just above the line it may share.
      const away = y > map.height / 2 && (mark.finish || !mark.ends) ? 1 : -1;
      const isNamed = isNext || others.length <= MAX_NAMED_MARKS;
      return [
        mark.ends
          ? gate(map, mark, isNext, store.get("route").mark)
          : buoy(map, mark, isNext ? "mark next" : "mark"),
        isNamed && named(map, "name", [x, y + away * (mark.side ? 1.7 : 1.2) * map.em], mark.name),
      ];
    };
    return [others.map((mark) => drawn(mark, false)), placed(next) && drawn(next, true)];
  },
};
