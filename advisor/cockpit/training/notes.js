// One tap marks the moment. A preset or some words can follow.

import { html, setText } from "../dom.js";
import { clock } from "../format.js";
import { card, commandButton, entry, row, send } from "../parts/buttons.js";
import { store } from "../store.js";
import { listing } from "./words.js";

/** @returns {import("../extensions.js").Part} */
export function notesCard() {
  const [presets, last] = [html("div", { class: "row wrapping halves" }), html("p", {})];
  const list = listing(presets, (/** @type {string} */ text) =>
    commandButton(text, "note", { text }),
  );
  const undo = commandButton("Undo", "note", { remove: true });
  const words = entry("Words", "Note", (/** @type {string} */ text) => send("note", { text }));
  const element = card("Note", row(commandButton("Mark", "note"), undo), last, presets, words);

  function update() {
    const note = store.get("note");
    const has = Boolean(note.number && !note.removed);
    const ago = clock(note.age_s + store.sailedSince("note"));
    list(store.last("practice").presets ?? []);
    setText(last, has ? `${ago} ago: ${note.text || "marked"}` : "Marks a moment for the debrief.");
    undo.toggleAttribute("disabled", !has);
  }
  return { element, update };
}
