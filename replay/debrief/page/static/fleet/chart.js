// The fleet on the course, north up.

/// <reference path="../svg.js" />
/* global bearing, roundStep, PICKED, OTHER, FAINT, INK, BUOY, Layered, stroke, shape */
/* exported FleetChart */

const MARGIN_PX = 28, LEAST_CHART_DM = 600, WAKE_S = 20;

class FleetChart {
  /** @param {HTMLCanvasElement} canvas @param {Race} race */
  constructor(canvas, race) {
    this.layers = new Layered(canvas);
    this.race = race;
    /** @type {(place: Pair) => Pair} */
    this.place = (place) => place;
  }

  /** @param {Boat} boat @param {number} second @returns {Pair | null} */
  where(boat, second) {
    const at = (second - this.race.first_s) / this.race.step_s, i = Math.floor(at);
    const [east, north] = [boat.east[i], boat.north[i]];
    if (east == null || north == null) return null;
    return [east + (at - i) * ((boat.east[i + 1] ?? east) - east), north + (at - i) * ((boat.north[i + 1] ?? north) - north)];
  }

  /** @param {Boat} boat @param {number} from @param {number} to */
  track(boat, from, to) {
    const stride = Math.max((to - from) / 600, 1);
    return Array.from({ length: Math.floor((to - from) / stride) + 1 }, (_, i) => this.where(boat, from + i * stride));
  }

  /** @param {(Pair | null)[]} places */
  onPage(places) {
    return places.map((at) => at && this.place(at));
  }

  /** @param {Pair} span @param {number[]} picked @param {boolean} close whether to frame only the picked boats */
  show(span, picked, close) {
    const { race, layers } = this, pen = layers.restart(), { width, height } = layers;
    const tracks = race.boats.map((boat) => this.track(boat, ...span));
    const framed = (close ? picked.map((i) => tracks[i]) : tracks).flat().filter((at) => at !== null);
    const [east, north] = [0, 1].map((axis) => framed.reduce(([low, high], at) => [Math.min(low, at[axis]), Math.max(high, at[axis])], [Infinity, -Infinity]));
    const scale = Math.min(...[[width, east[1] - east[0]], [height, north[1] - north[0]]].map(([px, dm]) => (px - 2 * MARGIN_PX) / Math.max(dm, LEAST_CHART_DM)));
    this.place = ([e, n]) => [width / 2 + (e - (east[0] + east[1]) / 2) * scale, height / 2 - (n - (north[0] + north[1]) / 2) * scale];
    for (const track of tracks) stroke(pen, this.onPage(track), FAINT, 1);
    picked.forEach((boat, i) => stroke(pen, this.onPage(tracks[boat]), PICKED[i], 1.8));
    pen.setLineDash([5, 4]);
    stroke(pen, this.onPage(race.line), INK, 1.4);
    pen.setLineDash([]);
    this.drawMarks(pen);
    const metres = roundStep(6 / scale);
    stroke(pen, [[12, height - 12], [12 + 10 * metres * scale, height - 12]], INK, 1);
    pen.fillText(`${metres} m, north up`, 12, height - 17);
  }

  /** @param {Pen} pen */
  drawMarks(pen) {
    /** @type {{at: Pair, names: string[]}[]} */
    const labels = [];
    this.race.legs.forEach((leg, i) => {
      const buoys = leg.buoys.map(this.place), name = i + 1 === this.race.legs.length ? "finish" : `${i + 1}`;
      for (const at of buoys) shape(pen, at, 0, [[0, -6], [6, 0], [0, 6], [-6, 0]], BUOY);
      const near = labels.find(({ at }) => buoys.some(([x, y]) => Math.hypot(at[0] - x, at[1] - y) < 30));
      if (near) near.names.push(name);
      else labels.push({ at: buoys[0], names: [name] });
    });
    for (const { at, names } of labels) this.label(pen, names.join(", "), at[0] + 8, at[1] - 7, INK);
  }

  /** @param {Pen} pen @param {string} text @param {number} x @param {number} y @param {string} colour */
  label(pen, text, x, y, colour) {
    const left = x < this.layers.width + 10 ? Math.min(x, this.layers.width - pen.measureText(text).width - 4) : x;
    Object.assign(pen, { strokeStyle: "#fff", lineWidth: 3, fillStyle: colour }).strokeText(text, left, y);
    pen.fillText(text, left, y);
    pen.fillStyle = INK;
  }

  /** @param {number} second @param {number[]} picked */
  point(second, picked) {
    const { race } = this, pen = this.layers.frame();
    const others = race.boats.map((_, i) => i).filter((i) => !picked.includes(i));
    for (const i of [...others, ...picked]) {
      const which = picked.indexOf(i), colour = PICKED[which] ?? OTHER, size = which < 0 ? 5 : 8;
      const wake = this.onPage(this.track(race.boats[i], second - WAKE_S, second)), at = wake[WAKE_S];
      if (!at) continue;
      const [x, y] = wake[WAKE_S - 3] ?? at;
      stroke(pen, wake, colour, 1.5);
      shape(pen, at, Math.atan2(at[0] - x, y - at[1]), [[0, -1.3 * size], [0.6 * size, size], [-0.6 * size, size]], colour);
      if (which >= 0) this.label(pen, race.boats[i].name, at[0] + 10, at[1] + (which ? 18 : -8), colour);
    }
    const twd = race.twd_deg[Math.floor((second - race.first_s) / race.step_s)];
    if (twd == null) return;
    shape(pen, [30, 28], (twd * Math.PI) / 180, [[0, 17], [-7, 3], [-2, 3], [-2, -17], [2, -17], [2, 3], [7, 3]], OTHER);
    pen.fillText(`wind ${bearing(twd)}`, 6, 62);
  }

  /** @param {number} second @param {number} x @param {number} y @returns {number} the boat there, or -1 */
  boatAt(second, x, y) {
    const apart = this.onPage(this.race.boats.map((boat) => this.where(boat, second))).map((at) => (at ? Math.hypot(at[0] - x, at[1] - y) : Infinity));
    return Math.min(...apart) < MARGIN_PX ? apart.indexOf(Math.min(...apart)) : -1;
  }
}
