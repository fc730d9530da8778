// Each boat's seconds behind the leader, against time.

/* global roundStep, PICKED, FAINT, INK, Layered, stroke */
/* exported LeadChart */

const LEAD_LEFT_PX = 40, LEAD_TOP_PX = 38;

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
    for (let tick = 0; tick <= most; tick += roundStep(most / 5)) {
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

  /** @param {number} x @returns {number} the second there */
  secondAt(x) {
    return (x - LEAD_LEFT_PX) / this.scale;
  }

  /** @param {number} second */
  point(second) {
    stroke(this.layers.frame(), [[this.x(second), 22], [this.x(second), this.layers.height]], INK, 1.5);
  }
}
