// The call: huge on the race view, and a banner over every other.

import { COUNTDOWN_S } from "../call.js";
import { html, setText } from "../dom.js";
import { brought } from "../extensions.js";
import { joined } from "../format.js";
import { soundIsLocked } from "../sound.js";
import { store } from "../store.js";
import { commandButton, notNowButton } from "./buttons.js";
import { figure } from "./figure.js";
import { leadWords } from "./rival.js";

const SHORT_REASON = 20; // letters: a longer one is set smaller, to leave the call its room

export function callPanel(size) {
  const word = figure("00");
  const [notice, above, reason, detail] = ["notice", "above", "reason", "detail"].map((name) =>
    html("p", { class: name }),
  );
  const [remaining, notNow] = [html("i", { class: "remaining" }), notNowButton()];
  const sailOn = commandButton("Sail on", "sail_on");
  const element = html(
    "div",
    { class: `call ${size}` },
    notice,
    above,
    html("div", { class: "fill", role: "alert" }, word.element),
    html("footer", {}, html("div", {}, reason, detail), notNow.element, sailOn),
    remaining,
  );

  function update(call) {
    const turning = (call.kind === "turn" || call.kind === "countdown") && !call.isDrill;
    const arrows = { left: ["◀ ", ""], right: ["", " ▶"] }[call.side] ?? ["", ""];
    element.dataset.kind = call.kind;
    word.show(call.word);
    setText(above, call.above ? arrows.join(call.above) : "");
    setText(reason, call.reason);
    reason.classList.toggle("long", call.reason.length > SHORT_REASON);
    const notes = brought("notes").map((note) => note());
    setText(detail, joined(...notes, leadWords(), call.detail, soundIsLocked() && "tap for sound"));
    setText(notice, call.notice ?? "");
    notice.hidden = !call.notice;
    notNow.update();
    sailOn.hidden = !(call.over && store.mayCommand);
    notNow.element.hidden = !((turning || notNow.isOn()) && store.mayCommand && !call.over);
    remaining.style.width =
      call.kind === "countdown" ? `${(100 * call.leftS) / COUNTDOWN_S}%` : "0";
  }
  return { element, update };
}
