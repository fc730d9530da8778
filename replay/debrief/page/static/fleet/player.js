// Ties a race's charts, table and controls to one moment, and shows one race at a time.

/* global clamp, clockTime, padded, FleetChart, LeadChart, showGaps */

const START_S = [-60, 45], LEAST_SPAN_S = 30, KNOT_DM_S = 5.144;
const DAY_S = 86400; // keeps the clock positive before a gun at midnight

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
      find(".behind").addEventListener(name, (/** @type {PointerEvent} */ event) => event.buttons && this.go(this.lead.secondAt(event.offsetX)));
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
    this.second = clamp(second, ...this.whole);
    if (this.second < from || this.second > to) this.between(this.second - half, this.second + half);
    else this.seek(this.second);
  }

  redraw() {
    [this.find("input").min, this.find("input").max] = this.span;
    this.chart.show(this.span, this.picked, this.close);
    this.lead.show(this.picked);
    showGaps(this.find(".gaps tbody"), this.race, this.picked);
    this.seek(this.second);
  }

  /** @param {number} second */
  seek(second) {
    const now = (this.second = clamp(second, ...this.span));
    const time = clockTime(this.race, now + DAY_S, true);
    const speeds = this.picked.map((i) => {
      const boat = this.race.boats[i], [from, to] = [now - 2, now + 2].map((at) => this.chart.where(boat, at));
      return `${boat.name} ${from && to ? (Math.hypot(to[0] - from[0], to[1] - from[1]) / 4 / KNOT_DM_S).toFixed(1) : "–"} kn`;
    });
    this.find("input").value = now;
    this.find("input").setAttribute("aria-valuetext", time);
    this.find(".now b").textContent = time;
    this.find(".now span").textContent = [`gun ${now < 0 ? "−" : "+"}${Math.floor(Math.abs(now) / 60)}:${padded(Math.floor(Math.abs(now) % 60), 2)}`, ...speeds].join(" · ");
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
      this.seek(this.second + (clamp(now - before, 0, 200) / 1000) * this.find(".controls:not(.pick) select").value);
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
