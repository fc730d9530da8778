// The call: huge on the race view, and a banner over every other.

import { COUNTDOWN_S } from "../call.js";
import { html, setText } from "../dom.js";
import { brought } from "../extensions.js";
import { joined } from "../format.js";
import { soundIsLocked } from "../sound.js";
import { store } from "../store.js";
import { commandButton } from "./buttons.js";
import { figure } from "./figure.js";
import { leadWords } from "./rival.js";

const SHORT_REASON = 20; // letters: a longer one is set smaller, to leave the call its room

export function callPanel(size) {
  const word = figure("00");
  const [above, reason, detail] = ["above", "reason", "detail"].map((name) =>
    html("p", { class: name }),
  );
  const [remaining, notNow] = [
    html("i", { class: "remaining" }),
    commandButton("Not now", "not_now"),
  ];
  const element = html(
    "div",
    { class: `call ${size}` },
    above,
    html("div", { class: "fill", role: "alert" }, word.element),
    html("footer", {}, html("div", {}, reason, detail), notNow),
    remaining,
  );

  function update(call) {
    const turning = call.kind === "turn" || call.kind === "countdown";
    const arrows = { left: ["◀ ", ""], right: ["", " ▶"] }[call.side] ?? ["", ""];
    element.dataset.kind = call.kind;
    word.show(call.word);
    setText(above, call.above ? arrows.join(call.above) : "");
    setText(reason, call.reason);
    reason.classList.toggle("long", call.reason.length > SHORT_REASON);
    const notes = brought("notes").map((note) => note());
    setText(detail, joined(...notes, leadWords(), call.detail, soundIsLocked() && "tap for sound"));
    notNow.hidden = !(turning && store.mayCommand);
    remaining.style.width =
      call.kind === "countdown" ? `${(100 * call.leftS) / COUNTDOWN_S}%` : "0";
  }
  return { element, update };
}
