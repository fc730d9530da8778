// The plan for the leg, how eager the calls are, and how the day's calls have turned out.

import { html, setText } from "../dom.js";
import { fixed, known, sentence } from "../format.js";
import { card, commandButton, row, setPressed } from "../parts/buttons.js";
import { store } from "../store.js";

const LEVELS = { calm: "Calm", normal: "Normal", eager: "Eager" };

/** @param {any} record of the advice @returns {string} */
function recordWords(record) {
  if (!record?.calls) return "No call on a shift has been scored yet today.";
  const { calls, right, claimed_s: claimedS, gained_s: gainedS } = record;
  const worth = gainedS < 0 ? `lost ${fixed(-gainedS)}` : `were worth ${fixed(gainedS)}`;
  const warier = record.warier ? " So a call now needs a bigger gain." : "";
  return (
    `Calls on shifts today: ${right} of ${calls} right. ` +
    `They promised ${fixed(claimedS)}\u00a0s and ${worth}\u00a0s.${warier}`
  );
}

function callsCard() {
  const [plan, record, habits] = [0, 1, 2].map(() => html("p", {}));
  const buttons = Object.entries(LEVELS).map(([level, label]) =>
    commandButton(label, "eagerness", { level }),
  );
  const element = card("Calls", plan, row(...buttons), record, habits);
  element.classList.add("calls");

  function update() {
    const advice = store.get("advice");
    const reactionS = advice.record?.reaction_s;
    setText(plan, advice.plan ? `${sentence(advice.plan)}.` : "");
    plan.hidden = !advice.plan;
    setText(record, recordWords(advice.record));
    setText(habits, known(reactionS) ? `Calls allow ${fixed(reactionS)}\u00a0s to helm over.` : "");
    Object.keys(LEVELS).forEach((level, n) => setPressed(buttons[n], advice.eagerness === level));
  }
  return { element, update };
}

/** @returns {string | false} the plan, while there is nothing more pressing to read */
function planNote() {
  const { action, plan, next_turn_s: nextS } = store.get("advice");
  return action === "hold" && !known(nextS) && Boolean(plan) && plan;
}

/** @type {import("../extensions.js").Feature} */
export const calls = { cards: [callsCard], notes: [planNote] };
