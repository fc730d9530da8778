// Ties an outing's map, plots, slider and readout to one moment.

const CLOSE_UP_S = [-25, 50], CLOSE_UP_RATE = 3, LEAST_SPAN_S = 30;
const PRINT_WIDTH_PX = 980, PRINT_MAP_PX = 440;

class Player {
  constructor(article) {
    const find = (selector) => article.querySelector(selector), seek = (second) => this.seek(second);
    this.article = article;
    this.data = JSON.parse(find("script").textContent);
    this.map = new TrackMap(find(".map svg"), this.data, seek);
    this.strips = new Strips(find(".strips"), this.data, seek);
    this.slider = find(".transport input");
    this.button = find(".play");
    this.rate = find(".controls select");
    this.chips = [...article.querySelectorAll("[data-span]")];
    this.slider.addEventListener("input", () => seek(Number(this.slider.value)));
    this.button.addEventListener("click", () => this.play(!this.playing));
    article.addEventListener("click", ({ target }) => {
      if (target.dataset.span) this.select(target.dataset.span);
      if (target.dataset.at) this.visit(Number(target.dataset.at), "close" in target.dataset);
      if (target.dataset.step) this.step(Number(target.dataset.step));
      if (target.dataset.zoom) this.zoom(Number(target.dataset.zoom));
    });
    this.second = 0;
    this.select(this.chips[0]?.dataset.span ?? `0 ${this.data.length_s}`);
  }

  select(span) {
    const chosen = this.chips.find((chip) => chip.dataset.span === span);
    for (const chip of this.chips) chip.setAttribute("aria-pressed", chip === chosen);
    this.span = span.split(" ").map(Number);
    [this.slider.min, this.slider.max] = [this.span[0], this.span[1] - 1];
    if (this.second < this.span[0] || this.second >= this.span[1]) this.second = this.span[0];
    this.redraw();
  }

  legAt(second) {
    return this.data.legs.find((leg) => leg.first <= second && second < leg.last);
  }

  between(from, to) {
    this.select(`${Math.max(Math.round(from), 0)} ${Math.min(Math.round(to), this.data.length_s)}`);
  }

  step(seconds) {
    const [from, to] = this.span, second = clamp(Math.floor(this.second) + seconds, 0, this.data.length_s - 1);
    this.play(false);
    this.second = second;
    if (second < from || second >= to) this.between(from + seconds, to + seconds);
    else this.seek(second);
  }

  zoom(factor) {
    const half = Math.max((this.span[1] - this.span[0]) * factor, LEAST_SPAN_S) / 2;
    this.between(this.second - half, this.second + half);
  }

  visit(second, close) {
    const leg = this.legAt(second);
    this.second = second;
    if (close) {
      this.rate.value = CLOSE_UP_RATE;
      this.between(second + CLOSE_UP_S[0], second + CLOSE_UP_S[1]);
    } else this.select(leg ? `${leg.first} ${leg.last}` : `0 ${this.data.length_s}`);
    this.article.querySelector(".replay").scrollIntoView({ behavior: "smooth" });
  }

  // On paper, and while hidden, there is no width to measure.
  redraw(printing = false) {
    const size = (px, otherwise) => (!printing && px) || otherwise, { map, strips } = this;
    const { legs } = this.data, span = printing && legs.length ? [legs[0].first, legs.at(-1).last] : this.span;
    map.show(span, size(map.svg.clientWidth, PRINT_WIDTH_PX), size(map.svg.clientHeight, PRINT_MAP_PX));
    strips.show(span, size(strips.svg.clientWidth, PRINT_WIDTH_PX));
    this.article.querySelector(".ghost-key")?.toggleAttribute("hidden", !map.foresight);
    this.seek(this.second);
  }

  seek(second) {
    this.second = clamp(second, this.span[0], this.span[1] - 1);
    const i = Math.floor(this.second / this.data.step_s);
    this.slider.value = this.second;
    this.slider.setAttribute("aria-valuetext", clockTime(this.data, this.second, true));
    this.map.point(this.second, i);
    this.strips.point(this.second);
    this.read(i);
  }

  read(i) {
    const { columns, calls } = this.data, leg = this.legAt(this.second);
    const start = calls.starts.findLast(([at]) => at <= this.second);
    const [action, reason] = start ? calls.said[start[1]] : ["none", ""];
    const of = (column, words) => (columns[column][i] === null ? "–" : words(columns[column][i]));
    const texts = {
      time: clockTime(this.data, this.second, true),
      leg: leg ? `leg ${leg.number}, ${leg.kind}` : "not counted",
      action: action === "none" ? "No call" : action.toUpperCase(),
      reason,
      speed: of("speed_kn100", (kn) => `${(kn / 100).toFixed(1)} kn`),
      target: of("target_kn100", (kn) => `${(kn / 100).toFixed(1)} kn`),
      twa: of("twa_deg", (deg) => `${Math.abs(deg)}° ${deg < 0 ? "port" : "stbd"}`),
      pace: of("target_pct", (pct) => `${pct} %`),
      tws: of("tws_kn10", (kn) => `${(kn / 10).toFixed(1)} kn`),
      twd: of("twd_deg10", (deg) => bearing(deg / 10)),
      heading: of("heading_deg", bearing),
      lift: of("lift_deg", (deg) => (deg ? `${deg > 0 ? "lifted" : "headed"} ${Math.abs(deg)}°` : "none")),
    };
    for (const node of this.article.querySelectorAll("[data-shows]")) node.textContent = texts[node.dataset.shows];
    this.article.querySelector(".call").classList.toggle("turn", isTurn(action));
  }

  play(on) {
    this.playing = on;
    this.button.setAttribute("aria-pressed", on);
    cancelAnimationFrame(this.frame);
    if (!on) return;
    if (this.second >= this.span[1] - 1) this.seek(this.span[0]);
    let before = null;
    const advance = (now) => {
      const passed = Math.min(now - (before ?? now), 200) / 1000;
      before = now;
      this.seek(this.second + passed * this.rate.value);
      if (this.second >= this.span[1] - 1) this.play(false);
      else this.frame = requestAnimationFrame(advance);
    };
    this.frame = requestAnimationFrame(advance);
  }
}

const players = [...document.querySelectorAll("article.outing")].map((article) => new Player(article));
const redrawAll = (printing) => players.forEach((player) => player.redraw(printing));
const tabs = [...document.querySelectorAll("nav.outings button")];
for (const tab of tabs) {
  tab.addEventListener("click", () => {
    for (const other of tabs) other.setAttribute("aria-pressed", other === tab);
    for (const { article } of players) article.classList.toggle("away", article.dataset.outing !== tab.dataset.outing);
    redrawAll(false);
  });
}
addEventListener("resize", () => redrawAll(matchMedia("print").matches));
addEventListener("beforeprint", () => redrawAll(true));
addEventListener("afterprint", () => redrawAll(false));
