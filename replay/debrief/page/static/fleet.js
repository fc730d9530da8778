// A fleet on one chart and one clock. Times are seconds from the gun, and places are decimetres.

/**
 * @typedef {[number, number]} Pair
 * @typedef {(number | null)[]} Column
 * @typedef {{name: string, east: Column, north: Column, behind_s10: Column}} Boat
 * @typedef {{kind: string, span: Pair, buoys: Pair[]}} Leg
 * @typedef {{first_s: number, step_s: number, lead_step_s: number, clock_s: number, twd_deg: Column,
 *   line: Pair[], legs: Leg[], boats: Boat[], pairs: Record<string, [string, ...Column][]>}} Race
 * @typedef {CanvasRenderingContext2D} Pen
 */

const PICKED = ["#1467b3", "#d2491c"], OTHER = "#8795a3", FAINT = "#c9d3dc", INK = "#14263a", BUOY = "#f2b040";
const MARGIN_PX = 28, LEAD_LEFT_PX = 40, LEAD_TOP_PX = 38, LEAST_CHART_DM = 600;
const START_S = [-60, 45], LEAST_SPAN_S = 30, WAKE_S = 20, KNOT_DM_S = 5.144;

/** @type {(value: number, low: number, high: number) => number} */
const within = (value, low, high) => Math.min(Math.max(value, low), high);
/** @type {(least: number) => number} The least of 1, 2, 5, 10, 20... that is at least this. */
const niceStep = (least) => [1, 2, 5, 10].map((n) => n * 10 ** Math.floor(Math.log10(least))).find((n) => n >= least) ?? least;
/** @type {(value: number) => string} */
const twoDigits = (value) => String(Math.floor(value)).padStart(2, "0");
/** @type {(seconds: number | null) => string} */
const signed = (seconds) => (seconds === null ? "–" : `${seconds > 0 ? "+" : ""}${seconds.toFixed(1)}`.replace("-", "−"));

/**
 * A canvas whose still part is drawn once, so that each move of the clock only adds the boats.
 */
class Layered {
  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    this.still = document.createElement("canvas");
    this.width = this.height = 0;
  }

  /** @returns {Pen} for the still part, cleared and at the canvas's present size */
  restart() {
    [this.width, this.height] = [this.canvas.clientWidth || 900, this.canvas.clientHeight || 400];
    for (const each of [this.canvas, this.still]) [each.width, each.height] = [this.width * devicePixelRatio, this.height * devicePixelRatio];
    return this.pen(this.still);
  }

  /** @returns {Pen} over a fresh copy of the still part */
  frame() {
    const pen = this.pen(this.canvas);
    pen.clearRect(0, 0, this.width, this.height);
    pen.drawImage(this.still, 0, 0, this.width, this.height);
    return pen;
  }

  /** @param {HTMLCanvasElement} canvas */
  pen(canvas) {
    const pen = /** @type {Pen} */ (canvas.getContext("2d"));
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    return Object.assign(pen, { font: "12px sans-serif", lineJoin: "round", fillStyle: INK });
  }
}

/** @type {(pen: Pen, points: (Pair | null)[], colour: string, width: number) => void} */
function stroke(pen, points, colour, width) {
  pen.beginPath();
  points.forEach((at, i) => at && (points[i - 1] ? pen.lineTo(...at) : pen.moveTo(...at)));
  Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
}

/** @type {(pen: Pen, at: Pair, turn: number, corners: Pair[], colour: string) => void} */
function shape(pen, at, turn, corners, colour) {
  pen.save();
  pen.translate(...at);
  pen.rotate(turn);
  pen.beginPath();
  for (const corner of corners) pen.lineTo(...corner);
  Object.assign(pen, { fillStyle: colour }).fill();
  pen.restore();
}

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
    const metres = niceStep(6 / scale);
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
    pen.fillText(`wind ${String(twd % 360).padStart(3, "0")}°`, 6, 62);
  }

  /** @param {number} second @param {number} x @param {number} y @returns {number} the boat there, or -1 */
  boatAt(second, x, y) {
    const apart = this.onPage(this.race.boats.map((boat) => this.where(boat, second))).map((at) => (at ? Math.hypot(at[0] - x, at[1] - y) : Infinity));
    return Math.min(...apart) < MARGIN_PX ? apart.indexOf(Math.min(...apart)) : -1;
  }
}

class LeadChart {
  /** @param {HTMLCanvasElement} canvas @param {Race} race */
  constructor(canvas, race) {
    this.layers = new Layered(canvas);
    this.race = race;
    this.scale = 1;
  }

  /** @param {number[]} picked */
  show(picked) {
    const { race, layers } = this, pen = layers.restart(), { width, height } = layers;
    const worst = race.boats.map((boat) => Math.max(...boat.behind_s10.map((s) => s ?? 0)) / 10);
    const most = Math.max([...worst].sort((a, b) => a - b)[Math.floor(0.9 * (worst.length - 1))], ...picked.map((i) => worst[i]), 10);
    const y = (/** @type {number} */ seconds) => LEAD_TOP_PX + (seconds / most) * (height - LEAD_TOP_PX - 10);
    this.scale = (width - LEAD_LEFT_PX - 8) / (race.boats[0].behind_s10.length * race.lead_step_s);
    pen.fillText("Seconds behind the leader", LEAD_LEFT_PX, 15);
    for (let tick = 0; tick <= most; tick += niceStep(most / 5)) {
      stroke(pen, [[LEAD_LEFT_PX, y(tick)], [width - 8, y(tick)]], "#e8edf1", 1);
      pen.fillText(`${tick}`, 8, y(tick) + 4);
    }
    race.legs.forEach(({ kind, span }, i) => {
      const x = this.x(span[0]), room = this.x(race.legs[i + 1]?.span[0] ?? span[1]) - x;
      stroke(pen, [[x, 22], [x, height]], FAINT, 1);
      pen.fillText(room > 50 ? `${i + 1} ${kind}` : `${i + 1}`, x + 3, 32);
    });
    /** @type {(boat: Boat) => (Pair | null)[]} */
    const line = (boat) => boat.behind_s10.map((s, i) => (s === null ? null : [this.x(i * race.lead_step_s), y(s / 10)]));
    for (const boat of race.boats) stroke(pen, line(boat), FAINT, 1);
    picked.forEach((boat, i) => stroke(pen, line(race.boats[boat]), PICKED[i], 2));
  }

  /** @param {number} second */
  x(second) {
    return LEAD_LEFT_PX + Math.max(second, 0) * this.scale;
  }

  /** @param {number} second */
  point(second) {
    stroke(this.layers.frame(), [[this.x(second), 22], [this.x(second), this.layers.height]], INK, 1.5);
  }
}

class FleetPlayer {
  /** @param {Element} article */
  constructor(article) {
    /** @type {(selector: string) => any} */
    const find = (selector) => article.querySelector(selector);
    this.find = find;
    /** @type {Race} */
    this.race = JSON.parse(find("script").textContent);
    this.chart = new FleetChart(find(".chart"), this.race);
    this.lead = new LeadChart(find(".behind"), this.race);
    /** @type {HTMLSelectElement[]} */
    this.pickers = [...article.querySelectorAll(".pick select")].map((node) => /** @type {HTMLSelectElement} */ (node));
    this.chips = [...article.querySelectorAll("[data-part]")];
    /** @type {Pair} */
    this.whole = [this.race.first_s, this.race.first_s + (this.race.twd_deg.length - 1) * this.race.step_s];
    /** @type {Pair} */
    this.span = this.whole;
    this.second = this.frame = 0;
    this.close = false;

    for (const picker of this.pickers) picker.addEventListener("change", () => this.redraw());
    find("input").addEventListener("input", () => this.seek(Number(find("input").value)));
    find(".play").addEventListener("click", () => this.play(!this.frame));
    find(".chart").addEventListener("click", (/** @type {MouseEvent} */ event) => this.pick(this.chart.boatAt(this.second, event.offsetX, event.offsetY)));
    for (const name of ["pointerdown", "pointermove"]) {
      find(".behind").addEventListener(name, (/** @type {PointerEvent} */ event) => event.buttons && this.go((event.offsetX - LEAD_LEFT_PX) / this.lead.scale));
    }
    article.addEventListener("click", ({ target }) => {
      const { part, step, zoom } = /** @type {HTMLElement} */ (target).dataset;
      if (part) this.showPart(part);
      if (zoom) this.zoom(Number(zoom));
      if (step) {
        this.play(false);
        this.go(Math.round(this.second) + Number(step));
      }
    });
    this.showPart("race");
  }

  get picked() {
    return this.pickers.map((picker) => Number(picker.value));
  }

  /** @param {number} boat tapped on the chart, to become the orange one */
  pick(boat) {
    if (boat < 0 || this.picked.includes(boat)) return;
    this.pickers[1].value = String(boat);
    this.redraw();
  }

  /** @param {string} part "race", "start", or a leg's place in the list */
  showPart(part) {
    const [from, to] = part === "race" ? this.whole : part === "start" ? START_S : this.race.legs[Number(part)].span;
    this.second = Math.max(from, 0);
    this.between(from, to, part);
  }

  /** @param {number} from @param {number} to @param {string} [part] */
  between(from, to, part) {
    for (const chip of this.chips) chip.setAttribute("aria-pressed", String(chip.getAttribute("data-part") === part));
    this.span = [Math.max(Math.round(from), this.whole[0]), Math.min(Math.round(to), this.whole[1])];
    this.close = part === undefined;
    this.redraw();
  }

  /** @param {number} factor */
  zoom(factor) {
    const half = Math.max((this.span[1] - this.span[0]) * factor, LEAST_SPAN_S) / 2;
    this.between(this.second - half, this.second + half);
  }

  /** @param {number} second which may lie outside what is shown */
  go(second) {
    const [from, to] = this.span, half = (to - from) / 2;
    this.second = within(second, ...this.whole);
    if (this.second < from || this.second > to) this.between(this.second - half, this.second + half);
    else this.seek(this.second);
  }

  redraw() {
    [this.find("input").min, this.find("input").max] = this.span;
    this.chart.show(this.span, this.picked, this.close);
    this.lead.show(this.picked);
    this.compare();
    this.seek(this.second);
  }

  compare() {
    const [blue, orange] = this.picked, sign = blue < orange ? 1 : -1;
    const legs = this.race.pairs[`${Math.min(blue, orange)} ${Math.max(blue, orange)}`] ?? [];
    /** @type {HTMLTableSectionElement} */
    const body = this.find(".gaps tbody");
    /** @type {(name: string, parts: Column) => void} */
    const figures = (name, parts) => {
      const row = body.insertRow();
      Object.assign(row.insertCell(), { className: "text", textContent: name });
      parts.forEach((part, i) => Object.assign(row.insertCell(), { className: i ? "" : "loss", textContent: signed(part && sign * part) }));
    };
    /** @type {(text: string) => void} */
    const words = (text) => {
      Object.assign(Object.assign(body.insertRow(), { className: "words" }).insertCell(), { colSpan: 6, textContent: text });
    };
    body.replaceChildren();
    legs.forEach(([text, ...parts], i) => {
      figures(`${i + 1} ${this.race.legs[i].kind}`, parts);
      words(text);
    });
    const total = (/** @type {number} */ i) => (legs.some((leg) => leg[i] === null) ? null : legs.reduce((sum, leg) => sum + Number(leg[i]), 0));
    if (legs.length) figures("All", [1, 2, 3, 4, 5].map(total));
    else words("Choose two different boats.");
  }

  /** @param {number} second */
  seek(second) {
    const now = (this.second = within(second, ...this.span)), day = (this.race.clock_s + now + 86400) % 86400;
    const time = [day / 3600, (day / 60) % 60, day % 60].map(twoDigits).join(":");
    const speeds = this.picked.map((i) => {
      const boat = this.race.boats[i], [from, to] = [now - 2, now + 2].map((at) => this.chart.where(boat, at));
      return `${boat.name} ${from && to ? (Math.hypot(to[0] - from[0], to[1] - from[1]) / 4 / KNOT_DM_S).toFixed(1) : "–"} kn`;
    });
    this.find("input").value = now;
    this.find("input").setAttribute("aria-valuetext", time);
    this.find(".now b").textContent = time;
    this.find(".now span").textContent = [`gun ${now < 0 ? "−" : "+"}${Math.floor(Math.abs(now) / 60)}:${twoDigits(Math.abs(now) % 60)}`, ...speeds].join(" · ");
    this.chart.point(now, this.picked);
    this.lead.point(now);
  }

  /** @param {boolean} on */
  play(on) {
    cancelAnimationFrame(this.frame);
    this.frame = 0;
    this.find(".play").setAttribute("aria-pressed", on);
    if (!on) return;
    if (this.second >= this.span[1]) this.seek(this.span[0]);
    let before = performance.now();
    const advance = (/** @type {number} */ now) => {
      this.seek(this.second + (within(now - before, 0, 200) / 1000) * this.find(".controls:not(.pick) select").value);
      before = now;
      if (this.second >= this.span[1]) this.play(false);
      else this.frame = requestAnimationFrame(advance);
    };
    this.frame = requestAnimationFrame(advance);
  }
}

const articles = [...document.querySelectorAll("article.fleet")];
const fleetPlayers = articles.map((article) => new FleetPlayer(article));
const raceTabs = [...document.querySelectorAll("nav.outings button")];
raceTabs.forEach((tab, shown) =>
  tab.addEventListener("click", () => {
    raceTabs.forEach((other, i) => {
      other.setAttribute("aria-pressed", String(i === shown));
      articles[i].classList.toggle("away", i !== shown);
      fleetPlayers[i].play(false);
    });
    fleetPlayers[shown].redraw();
  }),
);
addEventListener("resize", () => fleetPlayers.forEach((player) => player.redraw()));
