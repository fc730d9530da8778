// Wind, speed and the advisor's calls against time.

const STRIP_LEFT_PX = 46, STRIP_RIGHT_PX = 10, LEG_ROW_PX = 22, STRIP_PX = 92, CALL_ROW_PX = 44;
const TIME_STEPS_S = [5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 43200, 86400];
const STRIPS = [
  { title: "Wind direction", column: "twd_deg10", per: 10, least: 12, label: bearing },
  { title: "Wind speed, kn", column: "tws_kn10", per: 10, least: 3, label: String },
  { title: "Boat speed, kn", column: "speed_kn100", per: 100, least: 2, label: String, target: "target_kn100" },
];

class Strips {
  constructor(svg, data, seek) {
    Object.assign(this, { svg, data });
    this.strips = STRIPS.filter((strip) => extent(data.columns[strip.column]));
    const follow = (event) => {
      const px = event.clientX - svg.getBoundingClientRect().left - STRIP_LEFT_PX;
      if (event.buttons) seek(this.span[0] + px / this.scale);
    };
    svg.addEventListener("pointerdown", follow);
    svg.addEventListener("pointermove", follow);
  }

  x(second) {
    return STRIP_LEFT_PX + (clamp(second, ...this.span) - this.span[0]) * this.scale;
  }

  show(span, width) {
    const calls = LEG_ROW_PX + this.strips.length * STRIP_PX;
    const bottom = calls + (this.data.legs.length ? CALL_ROW_PX : 0);
    this.span = span;
    this.right = width - STRIP_RIGHT_PX;
    this.scale = (this.right - STRIP_LEFT_PX) / (span[1] - span[0]);
    clear(this.svg, width, bottom + 24);
    this.drawLegs(bottom);
    this.drawTimes(bottom);
    this.strips.forEach((strip, row) => this.drawStrip(strip, LEG_ROW_PX + row * STRIP_PX));
    if (this.data.legs.length) this.drawCalls(calls);
    this.drawPins(bottom);
    this.cursor = draw(this.svg, "path", { class: "cursor", d: `M0,${LEG_ROW_PX}V${bottom}` });
  }

  drawLegs(bottom) {
    for (const leg of this.data.legs) {
      const x = this.x(leg.first), width = this.x(leg.last) - x - 2;
      if (width <= 0) continue;
      draw(this.svg, "rect", { class: "band", x, y: 4, width, height: bottom - 4 });
      const label = width > 52 ? `${leg.number} ${leg.kind}` : width > 14 ? leg.number : "";
      draw(this.svg, "text", { x: x + width / 2, y: 17, "text-anchor": "middle" }, label);
    }
  }

  drawPins(bottom) {
    const rowEnds = [0, 0, 0]; // words that would overlap go a row down, or are left out
    for (const [at, text] of [...this.data.pins].sort((a, b) => a[0] - b[0])) {
      if (at < this.span[0] || at > this.span[1]) continue;
      draw(this.svg, "path", { class: "pin", d: `M${this.x(at)},${LEG_ROW_PX}V${bottom}` });
      const x = this.x(at) + 3, row = rowEnds.findIndex((end) => end <= x);
      if (row < 0) continue;
      rowEnds[row] = x + 7.5 * text.length;
      draw(this.svg, "text", { class: "title", x, y: LEG_ROW_PX + 28 + 13 * row }, text);
    }
  }

  drawTimes(bottom) {
    const step = TIME_STEPS_S.find((s) => s * this.scale > 64) ?? 86400 * roundStep(64 / this.scale / 86400);
    const clock = this.data.clock_s ?? 0, [from, to] = this.span;
    for (let t = Math.ceil((from + clock) / step) * step - clock; t <= to; t += step) {
      draw(this.svg, "path", { class: "axis", d: `M${this.x(t)},${bottom}v5` });
      const x = Math.min(this.x(t), this.right - 8);
      draw(this.svg, "text", { x, y: bottom + 17, "text-anchor": "middle" }, clockTime(this.data, t, step < 60));
    }
  }

  drawStrip(strip, top) {
    const { svg, data } = this, [first, last] = samplesOf(data, this.span);
    const target = strip.target && extent(data.columns[strip.target].slice(first, last));
    const range = extent(data.columns[strip.column].slice(first, last).concat(target || []));
    const title = draw(svg, "text", { class: "title", x: STRIP_LEFT_PX + 4, y: top + 13 }, strip.title);
    if (target) draw(title, "tspan", { fill: "var(--good)", dx: 8 }, "and target");
    if (!range) return;
    const low = range[0] / strip.per, high = Math.max(range[1] / strip.per, low + strip.least);
    const y = (value) => top + STRIP_PX - 4 - ((value - low) / (high - low)) * (STRIP_PX - 22);
    const round = Math.max(roundStep((high - low) / 4), 1);
    const step = round < 50 ? round : round * 0.9; // only a direction goes so far: 45°, 90°, 180°
    for (let tick = Math.ceil(low / step) * step; tick <= high; tick += step) {
      draw(svg, "path", { class: "grid", d: `M${STRIP_LEFT_PX},${y(tick)}H${this.right}` });
      draw(svg, "text", { x: STRIP_LEFT_PX - 5, y: y(tick) + 4, "text-anchor": "end" }, strip.label(tick));
    }
    const stride = Math.max(Math.floor(0.4 / (this.scale * data.step_s)), 1);
    for (const [name, column] of [["target", strip.target], ["line", strip.column]]) {
      const values = data.columns[column];
      const point = (i) => (values[i] == null ? null : [this.x(i * data.step_s), y(values[i] / strip.per)]);
      if (values) draw(svg, "path", { class: name, d: trace(first, last, point, stride) });
    }
  }

  drawCalls(top) {
    const { svg, data } = this, { said, starts } = data.calls, [from, to] = this.span;
    const title = draw(svg, "text", { class: "title", x: STRIP_LEFT_PX + 4, y: top + 13 }, "Your turns");
    draw(title, "tspan", { fill: "var(--bad)", dx: 8 }, starts.length ? "and calls to turn" : "");
    let called = "", turned = "";
    starts.forEach(([start, which], i) => {
      const end = starts[i + 1]?.[0] ?? data.length_s;
      if (!isTurn(said[which][0]) || end < from || start > to) return;
      called += `M${this.x(start)},${top + 30}h${Math.max(this.x(end) - this.x(start), 1)}`;
    });
    for (const [at] of data.turns) if (at >= from && at <= to) turned += `M${this.x(at)},${top + 19}v22`;
    draw(svg, "path", { class: "called", d: called });
    draw(svg, "path", { class: "turned", d: turned });
  }

  point(second) {
    this.cursor.setAttribute("transform", `translate(${this.x(second)})`);
  }
}

const isTurn = (action) => action === "tack" || action === "gybe";
