// The track from above, north up.

const PACE_STEPS_PCT = [85, 92, 98];
const MAP_MARGIN_PX = 30, LEAST_MAP_M = 50;

class TrackMap {
  constructor(svg, data, seek) {
    Object.assign(this, { svg, data });
    svg.addEventListener("click", (event) => {
      const box = svg.getBoundingClientRect();
      if (this.place) seek(this.nearest(event.clientX - box.left, event.clientY - box.top));
    });
  }

  show(span, width, height) {
    const { svg, data } = this, { east_m, north_m } = data.columns;
    [this.first, this.last] = samplesOf(data, span);
    clear(svg, width, height);
    const legs = data.legs.filter((leg) => leg.first >= span[0] && leg.last <= span[1]);
    this.foresight = legs.length === 1 ? legs[0].foresight : null;
    const [east, north] = [[east_m, "east_m"], [north_m, "north_m"]].map(([column, name]) =>
      extent(column.slice(this.first, this.last).concat(this.foresight?.[name] ?? [])));
    this.place = null;
    if (!east) {
      draw(svg, "text", { x: width / 2, y: height / 2, "text-anchor": "middle" }, "No position");
      return;
    }
    const fit = (px, [low, high]) => (px - 2 * MAP_MARGIN_PX) / Math.max(high - low, LEAST_MAP_M);
    const scale = Math.min(fit(width, east), fit(height, north));
    this.place = (eastM, northM) => [
      width / 2 + (eastM - (east[0] + east[1]) / 2) * scale,
      height / 2 - (northM - (north[0] + north[1]) / 2) * scale,
    ];
    this.drawScale(scale, height);
    this.drawTrack();
    this.drawLegs(legs);
    this.wind = draw(svg, "path", { class: "arrow", d: "M0,17L-7,3H-2V-17H2V3H7Z" });
    this.windLabel = draw(svg, "text", { x: 32, y: 66, "text-anchor": "middle" });
    this.ghost = draw(svg, "circle", { class: "ghost", r: 5 });
    this.boat = draw(svg, "path", { class: "boat", d: "M0,-12Q7,-2 5,9H-5Q-7,-2 0,-12Z" });
  }

  at(i) {
    const { east_m, north_m } = this.data.columns;
    return east_m[i] == null ? null : this.place(east_m[i], north_m[i]);
  }

  drawTrack() {
    const pace = this.data.columns.target_pct, group = draw(this.svg, "g", { class: "track" });
    const counted = (second) => this.data.legs.some((leg) => leg.first <= second && second < leg.last);
    const band = (i) =>
      pace[i] == null ? (counted(i * this.data.step_s) ? "counted" : "idle") : `pace${PACE_STEPS_PCT.filter((pct) => pace[i] >= pct).length}`;
    for (const name of ["idle", "counted", "pace3", "pace2", "pace1", "pace0"]) {
      const point = (i) => (band(i) === name || band(i - 1) === name ? this.at(i) : null);
      draw(group, "path", { class: name, d: trace(this.first, this.last, point) });
    }
  }

  drawLegs(legs) {
    const ideal = this.foresight;
    if (ideal) {
      const point = (i) => this.place(ideal.east_m[i], ideal.north_m[i]);
      draw(this.svg, "path", { class: "ideal", d: trace(0, ideal.t_s.length, point) });
    }
    for (const leg of legs) {
      const at = this.at(Math.floor((leg.first + leg.last) / 2 / this.data.step_s));
      if (!at) continue;
      const badge = draw(this.svg, "g", { class: "badge", transform: `translate(${at})` });
      draw(badge, "circle", { r: 9 });
      draw(badge, "text", { y: 4, "text-anchor": "middle" }, leg.number);
    }
  }

  drawScale(scale, height) {
    const metres = roundStep(60 / scale), y = height - 14;
    draw(this.svg, "path", { d: `M14,${y - 4}v4h${metres * scale}v-4` });
    const length = metres < 1000 ? `${metres} m` : `${metres / 1000} km`;
    draw(this.svg, "text", { x: 18, y: y - 7 }, `${length}, north up`);
  }

  nearest(x, y) {
    let best = this.first, least = Infinity;
    for (let i = this.first; i < this.last; i++) {
      const at = this.at(i), apart = at ? Math.hypot(at[0] - x, at[1] - y) : Infinity;
      if (apart < least) [best, least] = [i, apart];
    }
    return best * this.data.step_s;
  }

  point(second, i) {
    if (!this.place) return;
    const { heading_deg, twd_deg10 } = this.data.columns, ideal = this.foresight;
    const put = (node, at, deg) => {
      node.setAttribute("visibility", at ? "visible" : "hidden");
      if (at) node.setAttribute("transform", `translate(${at}) rotate(${deg ?? 0})`);
    };
    put(this.boat, this.at(i), heading_deg[i]);
    put(this.wind, twd_deg10[i] === null ? null : [32, 32], twd_deg10[i] / 10);
    this.windLabel.textContent = twd_deg10[i] === null ? "" : "wind";
    const step = ideal ? ideal.t_s.findLastIndex((t) => t <= second) : -1;
    put(this.ghost, step < 0 ? null : this.place(ideal.east_m[step], ideal.north_m[step]));
  }
}
