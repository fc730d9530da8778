// The crew's commands and this device's settings.

import { html, setChildren, setText } from "../dom.js";
import { brought } from "../extensions.js";
import { joined, north } from "../format.js";
import { offerToken } from "../link.js";
import { goButton, undoButton } from "../marks/widgets.js";
import {
  button,
  card,
  chooser,
  commandButton,
  entry,
  notNowButton,
  relabel,
  row,
  send,
  setPressed,
  toast,
} from "../parts/buttons.js";
import { rivalCard } from "../parts/rival.js";
import { group } from "../parts/tile.js";
import { setting } from "../settings.js";
import { play, unlockSound } from "../sound.js";
import { store } from "../store.js";
import { screenIsHeld } from "../wake.js";

function pairing() {
  const offer = (token) => offerToken(token, toast);
  const hint = "To give commands, scan the code that “advisor pair” shows, or type its token.";
  const element = card("Watching only", html("p", {}, hint), entry("Token", "Pair", offer));
  return { element, update: () => (element.hidden = store.mayCommand || store.link !== "up") };
}

function racing() {
  const isMotoring = () => Boolean(store.get("performance").motoring);
  const motoring = commandButton("Motoring", "motoring", () => ({ on: !isMotoring() }));
  const [leg, notNow, undo] = [html("p"), notNowButton(), undoButton(true)];
  const byPlotter = () => store.get("course").mark?.source === "plotter";
  const waypoint = commandButton("", "waypoint", () => ({ on: !byPlotter() }));
  const waypointRow = row(waypoint);
  const element = card(
    "Race",
    leg,
    row(commandButton("Previous leg", "previous_leg"), commandButton("Next leg", "next_leg")),
    row(goButton("Marks", "marks"), commandButton("Shorten", "shorten", {}, () => true)),
    row(undo.element),
    waypointRow,
    row(notNow.element, motoring),
  );

  function update() {
    const heard = store.get("course").waypoint;
    setText(leg, store.live ? joined(raceWords(), legWords()) : "No data");
    setPressed(motoring, isMotoring());
    relabel(waypoint, `${byPlotter() ? "Dismiss" : "Use"} the plotter's ${heard}`);
    waypointRow.hidden = !heard;
    notNow.update();
    undo.update();
  }
  return { element, update };
}

function raceWords() {
  const { phase, race } = store.get("race");
  return { prestart: `Before race ${race}`, racing: `Race ${race ?? ""}` }[phase];
}

function legWords() {
  const { mark, marks, leg, legs, next_index: next, shortened } = store.get("course");
  if (mark?.source === "learnt") return `To the ${mark.name} mark of the last lap`;
  if (mark?.source === "plotter") return `To the plotter's ${mark.name}`;
  if (mark) return `Leg ${leg + 1} of ${legs}, to ${mark.name}${shortened ? ", shortened" : ""}`;
  if (marks?.[next]) return `Not sailing to ${marks[next].name}: best VMG`;
  return legs ? "Finished: best VMG" : "No mark: best VMG";
}

function polarLabel() {
  const choices = html("div", { class: "row wrapping" });
  const element = card(
    "Polar label",
    html("p", {}, "Each sail plan or sea state learns its own polar."),
    choices,
    entry("New label", "Use", (label) => send("label", { label })),
  );
  let shown = "";

  function update() {
    const labels = store.last("health").polar?.labels ?? [];
    if (JSON.stringify(labels) !== shown) {
      shown = JSON.stringify(labels);
      setChildren(
        choices,
        labels.map((label) => commandButton(label, "label", { label })),
      );
    }
    labels.forEach((label, i) =>
      setPressed(choices.children[i], label === store.get("performance").label),
    );
  }
  return { element, update };
}

function device() {
  const tryOut = () => {
    unlockSound();
    play("tack", "Sound is on");
  };
  const rows = group("rows", chooser("theme"), chooser("bearings"), chooser("sound", tryOut));
  const note = html("p");
  const page = document.documentElement;
  const fillScreen = () =>
    document.fullscreenElement ? document.exitFullscreen() : page.requestFullscreen();
  const fullScreen = document.fullscreenEnabled && row(button("Full screen", fillScreen));

  function update() {
    rows.update();
    const noVariation = setting("bearings") === "magnetic" && north().letter === "T";
    const screen = screenIsHeld()
      ? "The screen is kept on."
      : "This browser will not keep the screen on: set the device's screen timeout to never.";
    setText(
      note,
      `${noVariation ? "Bearings are true until the variation is known. " : ""}${screen}`,
    );
  }
  return { element: card("This display", rows.element, fullScreen, note), update };
}

const CARDS = [pairing, racing, rivalCard, polarLabel];

export function crewView() {
  return {
    name: "crew",
    scrolls: true,
    icon: "M3 6h18M3 12h18M3 18h18M8 3v6M16 9v6M10 15v6",
    parts: [group("cards", ...[...CARDS, ...brought("cards"), device].map((make) => make()))],
  };
}
