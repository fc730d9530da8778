// What a fleet's two charts share: the data's shape, the colours, and drawing on a canvas.
// Times are seconds from the gun, and places are decimetres.

/* exported PICKED, OTHER, FAINT, BUOY, Layered, stroke, shape */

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
