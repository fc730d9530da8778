// What is missing, what it costs and what to do; then each instrument and the service.

import { html, setChildren } from "../dom.js";
import { clock, fixed, joined, known, sentence } from "../format.js";
import { card } from "../parts/buttons.js";
import { silence } from "../parts/silence.js";
import { stationRows } from "../parts/stations.js";
import { store } from "../store.js";

// Each need is met by any of its quantities, the best first.
const NEEDS = [
  {
    name: "Wind",
    quantities: ["apparent_wind", "true_wind_angle", "true_wind_direction"],
    sensors: ["vane", "cups", "masthead"],
    without: "There is no advice without it. Check the masthead unit (MWV, VWR or MWD).",
  },
  {
    name: "Boat speed",
    quantities: ["water_speed"],
    sensors: ["log"],
    without: "Check the paddle wheel (VHW).",
  },
  {
    name: "Heading",
    quantities: ["heading"],
    sensors: ["compass"],
    without: "Check the compass (HDG, HDM or HDT).",
  },
  {
    name: "Position",
    quantities: ["position"],
    sensors: ["position"],
    without: "There are no marks or laylines without it. Check the GPS (RMC, GGA or GLL).",
  },
  { name: "Ground track", quantities: ["ground_track"], sensors: ["track", "position"] },
  { name: "Variation", quantities: ["variation"] },
  { name: "Heel", quantities: ["heel"] },
  { name: "Plotter's mark", quantities: ["waypoint"] },
];
const LITTLE_ROOM_MB = 200; // about a day of a busy network, before it is compressed
const SIGNS = { good: "✓", warn: "!", bad: "✕", idle: "–" };

function bestQuantity({ quantities }) {
  const heard = quantities
    .map((name) => store.get("health").quantities?.[name])
    .filter((q) => q?.source);
  return heard.find((quantity) => quantity.fresh) ?? heard[0];
}

function noWind() {
  return !known(store.get("instruments").twd_deg) && store.get("health").lacking;
}

/** Rows of [level, what, detail], the worst first. */
function troubles() {
  if (store.link !== "up")
    return [["bad", "No link to the advisor", "Check the Wi-Fi and its power."]];
  if (!store.live) return [["bad", "The advisor is sending nothing", "A replay may have ended."]];
  const [health, service] = [store.get("health"), store.get("service")];
  const silent = silence();
  const missing =
    health.quantities && !silent
      ? NEEDS.filter((need) => need.without && !bestQuantity(need)?.fresh)
      : [];
  const faults = health.faults ?? [];
  const unexplained = !silent && !missing.length && !faults.length && noWind();
  const warnings = [
    health.substitutions,
    health.warnings?.filter((warning) => !faults.some(({ text }) => warning.startsWith(text))),
    health.polar?.warnings,
    service.set_aside,
  ];
  const problems = Object.entries(service.problems ?? {}).filter(([, problem]) => problem);
  return [
    ...(service.sources ?? [])
      .filter((s) => s.problem)
      .map((s) => ["bad", s.url, sentence(s.problem)]),
    ...(silent ? [["bad", ...silent]] : []),
    ...faults.map(({ text, cure }) => ["bad", sentence(text), `${sentence(cure)}.`]),
    ...(unexplained ? [["bad", "There is no true wind", sentence(unexplained)]] : []),
    ...missing.map((need) => [
      "bad",
      `${need.name} ${bestQuantity(need) ? "has stopped" : "is missing"}`,
      need.without,
    ]),
    ...warnings.flatMap((texts) => texts ?? []).map((text) => ["warn", sentence(text)]),
    ...(health.calibration?.findings ?? []).map(({ text, cure }) => ["warn", sentence(text), cure]),
    ...problems.map(([name, problem]) => [
      "warn",
      name === "mqtt" ? "MQTT" : sentence(name),
      sentence(problem),
    ]),
  ];
}

function instruments() {
  if (!store.get("health").quantities) return [];
  const silent = silence();
  return NEEDS.map((need) => {
    const quantity = bestQuantity(need);
    if (silent) return ["idle", need.name, quantity?.source ?? "not heard"];
    if (!quantity) return [need.without ? "bad" : "idle", need.name, "not heard"];
    if (!quantity.fresh)
      return ["bad", need.name, `${quantity.source} · silent for ${clock(quantity.age_s)}`];
    const fault = store.get("health").faults?.find(({ name }) => need.sensors?.includes(name));
    if (fault) return ["bad", need.name, joined(quantity.source, "not believed")];
    const rate = quantity.every_s > 0 && `${fixed(1 / quantity.every_s, 1)} Hz`;
    return ["good", need.name, joined(quantity.source, rate)];
  });
}

function learning() {
  const { polar, calibration } = store.get("health");
  const { steady, not_steady: cause } = store.get("performance");
  const turn = store.get("manoeuvre");
  if (!polar) return [];
  return [
    ["idle", "Polar", joined(polar.source, polar.label)],
    [
      steady ? "good" : "idle",
      "Learning",
      steady ? "steady sailing" : `paused: ${cause ?? "not steady"}`,
    ],
    ["idle", "Steady sailing", `${fixed(polar.steady_minutes)} min`],
    ["idle", "Tacks, gybes measured", `${polar.tacks_measured}, ${polar.gybes_measured}`],
    known(calibration?.turns) && ["idle", "Turns calibrated on", `${calibration.turns}`],
    known(turn.loss_s) && [
      "idle",
      `Last ${turn.kind} lost`,
      `${fixed(turn.loss_s, 1)} s · ${fixed(turn.loss_m)} m`,
    ],
  ];
}

function recording() {
  const { on, room_mb: roomMb, cap_mb: capMb } = store.get("service").recording ?? {};
  const size = (mb) => (mb < 1000 ? `${mb} MB` : `${fixed(mb / 1000, 1)} GB`);
  const room = known(roomMb) && `${size(roomMb)} free`;
  const level = on && roomMb >= LITTLE_ROOM_MB ? "good" : "warn";
  const words = joined(room, on && `keeps the last ${size(capMb)}`);
  return on !== undefined && [level, on ? "Recording" : "Not recording", words];
}

function input() {
  const sources = store.get("service").sources ?? [];
  const refused = Object.entries(store.get("health").refused ?? {});
  return [
    recording(),
    ...sources.map(({ url, problem, lines }) => [
      problem ? "bad" : lines ? "good" : "warn",
      url,
      `${lines} lines`,
    ]),
    ...refused.map(([cause, count]) => ["idle", `Refused: ${cause}`, `${count}`]),
  ];
}

function list(title, rows, kind = "") {
  const items = rows
    .filter(Boolean)
    .map(([level, what, detail]) =>
      html(
        "li",
        { class: level },
        html("i", {}, SIGNS[level]),
        html("b", {}, what),
        html("span", {}, detail),
      ),
    );
  return items.length > 0 && card(title, html("ul", { class: kind }, items));
}

export function healthView() {
  const element = html("div", { class: "cards" });
  let shown = "";

  function update() {
    const found = troubles();
    const lists = [
      ["Attention", found.length ? found : [["good", "Nothing is missing"]], "troubles"],
      ["Instruments", instruments()],
      ["Learning", learning()],
      ["Wind stations", stationRows()],
      ["Input", input()],
    ];
    if (JSON.stringify(lists) === shown) return;
    shown = JSON.stringify(lists);
    setChildren(
      element,
      lists.map((each) => list(...each)),
    );
  }
  return {
    name: "health",
    about: "Instruments, calibration and learning",
    scrolls: true,
    icon: "M2 13h5l3-8 4 15 3-7h5",
    parts: [{ element, update }],
    needsAttention: () => troubles().some(([level]) => level === "bad"),
  };
}
