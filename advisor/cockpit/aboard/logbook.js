// The logbook view: each outing with its debrief and its files.

import { html, setChildren, setText } from "../dom.js";
import { joined, sentence } from "../format.js";
import { button, card, row, setPressed } from "../parts/buttons.js";
import { ask, change, download, post, watched } from "./api.js";
import { forPaired, twoTaps } from "./controls.js";

const BUSY_MS = 900;
const IDLE_MS = 5000;
const PAGE = 10;
const zone = Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";

/** @param {string} time */
const timeOfDay = (time) =>
  new Date(time).toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit" });

/** @param {string} name a date, or a run's number */
function title(name) {
  if (name.startsWith("run")) return `No date, run ${Number(name.slice(3))}`;
  return new Date(`${name}T12:00`).toLocaleDateString("en-GB", {
    weekday: "short",
    day: "numeric",
    month: "short",
    year: "numeric",
  });
}

/** @param {any} outing */
function summary({ totals, debrief, stale }) {
  if (!totals) return "Reading its recording…";
  const races = Math.max(totals.races, debrief && !stale ? debrief.races : 0);
  return joined(
    totals.first_time && `${timeOfDay(totals.first_time)} to ${timeOfDay(totals.last_time)}`,
    races > 0 && `${races} race${races === 1 ? "" : "s"}`,
    totals.sailed_s ? `${totals.distance_nm.toFixed(1)} nm sailed` : "no sailing",
    totals.wind,
  );
}

/** @param {any} outing */
function status({ progress, problem, debrief, stale, recording, size_mb: sizeMb }) {
  if (progress !== null) return `Making the debrief, ${Math.round(100 * progress)} %. Advice goes on.`;
  if (problem) return `No debrief: ${problem}`;
  const until = stale && debrief.last_time && `the debrief ends at ${timeOfDay(debrief.last_time)}`;
  return sentence(joined(recording && "being recorded", until, `${sizeMb.toFixed(1)} MB`));
}

/** @type {(name: string, refresh: () => Promise<void>) => {element: Element, update: Function}} */
function outingCard(name, refresh) {
  const args = { outing: name, zone };
  /** @type {(label: string, what: string) => HTMLButtonElement} */
  const file = (label, what) => button(label, () => download("outing-file", { ...args, what }));
  const [words, note, bar] = [html("p"), html("small"), html("progress", { max: 1 })];
  const make = button("", async () => {
    make.disabled = true;
    const answer = await post("debrief", args);
    if (!answer.ok) setText(note, sentence(answer.message));
    await refresh();
  });
  const made = [file("Debrief", "debrief"), file("GPX", "gpx"), file("CSV", "csv")];
  const keep = button("Keep", () => {
    const kept = keep.getAttribute("aria-pressed") !== "true";
    const done = kept ? "kept, however full the logbook gets" : "no longer kept";
    change("keep", { ...args, kept }, done).then(refresh);
  });
  const remove = twoTaps("Delete", () => change("delete", args, "deleted").then(refresh));
  const more = html(
    "div",
    { class: "rows", hidden: "" },
    row(made[1], made[2], file("NMEA", "nmea")),
    row(file("Recording", "recording"), keep, remove),
  );
  const fold = button("Files", () => setPressed(fold, !(more.hidden = !more.hidden)), {
    class: "fold",
  });
  const element = card(title(name), words, note, bar, row(made[0], make, fold), more);
  element.dataset.outing = name;

  /** @param {any} outing */
  function update(outing) {
    const working = outing.progress !== null;
    setText(words, summary(outing));
    setText(note, joined(status(outing), outing.kept && "kept"));
    [bar.hidden, bar.value] = [!working, outing.progress ?? 0];
    setText(make, outing.debrief ? "Update" : "Make the debrief");
    make.hidden = !!outing.debrief && !outing.stale && !outing.recording;
    make.disabled = working;
    made[0].hidden = !outing.debrief;
    made.forEach((each) => (each.disabled = !outing.debrief));
    setPressed(keep, outing.kept);
    remove.disabled = outing.kept || outing.recording || working;
  }
  return { element, update };
}

export function logbookView() {
  const [list, notice] = [html("div"), html("p", {}, "Opening the logbook…")];
  const noticeCard = card("Logbook", notice);
  const older = button("Older outings", () => {
    count += PAGE;
    asking.refresh();
  });
  const olderRow = html("div", { class: "row steps", hidden: "" }, older);
  /** @type {Map<string, ReturnType<typeof outingCard>>} */
  let cards = new Map();
  let [count, busy] = [PAGE, false];
  const asking = watched(
    () => ask("outings", { zone, count: String(count) }),
    () => (busy ? BUSY_MS : IDLE_MS),
    show,
  );

  /** @param {import("./api.js").Answer} answer */
  function show({ ok, message, data }) {
    const empty = "Nothing is recorded yet. Each day on which the instruments are on shows here.";
    setText(notice, ok ? empty : sentence(message));
    noticeCard.hidden = ok && data.outings.length > 0;
    if (!ok) return;
    /** @type {any[]} */
    const outings = data.outings;
    if (outings.map(({ name }) => name).join() !== [...cards.keys()].join()) {
      cards = new Map(
        outings.map(({ name }) => [name, cards.get(name) ?? outingCard(name, asking.refresh)]),
      );
      setChildren(
        list,
        [...cards.values()].map((each) => each.element),
      );
    }
    outings.forEach((outing) => cards.get(outing.name)?.update(outing));
    busy = !outings.length || outings.some((each) => each.progress !== null || !each.totals);
    olderRow.hidden = !data.more;
  }

  const element = html("div", {}, noticeCard, list, olderRow);
  return {
    name: "logbook",
    icon: "M5 3h14v18H5zM9 3v18M12 8h4M12 12h4",
    about: "Outings, debriefs and their files",
    scrolls: true,
    parts: [forPaired({ element, update: asking.poll })],
  };
}
