// Controls for wet hands: large, and each answered in words.

import { html, setText } from "../dom.js";
import { clock, sentence, withBearings } from "../format.js";
import { command } from "../link.js";
import { CHOICES, choose, setting } from "../settings.js";
import { store } from "../store.js";

const TOAST_MS = { ok: 2500, failed: 6000 };
const ARMED_MS = 3000;
const BOUNCE_MS = 350; // a drop of water, or one tap that lands twice

let toastTimer = null;

export function toast({ ok, message }) {
  const element = document.getElementById("toast");
  element.textContent = `${ok ? "✓" : "✕"} ${sentence(withBearings(message))}`;
  element.dataset.ok = ok;
  element.hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (element.hidden = true), ok ? TOAST_MS.ok : TOAST_MS.failed);
}

/** Resolves to whether it was done. */
export async function send(name, args) {
  const reply = await command(name, args);
  toast(reply);
  return reply.ok;
}

export function button(label, press, attributes = {}) {
  return html("button", { type: "button", click: press, ...attributes }, label);
}

/** `args` may be a function. While `guarded()` holds, it takes a second tap. */
export function commandButton(label, name, args = {}, guarded = () => false) {
  let pressedMs = -Infinity;
  let armed = null;

  function disarm() {
    clearTimeout(armed);
    armed = null;
    element.classList.remove("armed");
    setText(element, element.dataset.label);
  }

  function press(event) {
    if (event.timeStamp - pressedMs < BOUNCE_MS) return;
    pressedMs = event.timeStamp;
    if (!armed && guarded()) {
      armed = setTimeout(disarm, ARMED_MS);
      element.classList.add("armed");
      setText(element, "Tap again");
      return;
    }
    disarm();
    send(name, typeof args === "function" ? args() : args);
  }

  const element = button(label, press, { "data-label": label });
  return element;
}

/** Changes a command button's words, but not while it asks for a second tap. */
export function relabel(element, label) {
  element.dataset.label = label;
  if (!element.classList.contains("armed")) setText(element, label);
}

/** Rests the call, shows for how long, and takes that back. */
export function notNowButton() {
  const leftS = () => store.get("advice").declined_s - store.sailedSince("advice");
  const element = commandButton("Not now", "not_now", () => ({ on: !(leftS() > 0) }));
  const update = () => relabel(element, leftS() > 0 ? `Resume ${clock(leftS())}` : "Not now");
  return { element, update, isOn: () => leftS() > 0 };
}

export const setPressed = (element, pressed) => element.setAttribute("aria-pressed", !!pressed);

/** A row of buttons for one of this device's settings. */
export function chooser(name, after = () => {}) {
  const pick = (value) => {
    choose(name, value);
    after();
  };
  const buttons = Object.entries(CHOICES[name]).map(([value, label]) => [
    value,
    button(label, () => pick(value)),
  ]);
  return {
    element: html(
      "div",
      { class: "row", role: "group" },
      buttons.map(([, element]) => element),
    ),
    update: () =>
      buttons.forEach(([value, element]) => setPressed(element, setting(name) === value)),
  };
}

/** One button that steps through a setting's choices, and shows the one in use. */
export function cycler(name) {
  const values = Object.keys(CHOICES[name]);
  const element = button("", () =>
    choose(name, values[(values.indexOf(setting(name)) + 1) % values.length]),
  );
  return { element, update: () => setText(element, CHOICES[name][setting(name)]) };
}

/** A line of text with its button. */
export function entry(name, action, submit) {
  const input = html("input", {
    "aria-label": name,
    placeholder: name,
    autocapitalize: "none",
    autocomplete: "off",
  });
  const submitted = (event) => {
    event.preventDefault();
    if (input.value.trim()) submit(input.value.trim());
    input.value = "";
    input.blur();
  };
  return html("form", { class: "row", submit: submitted }, input, html("button", {}, action));
}

export const row = (...children) => html("div", { class: "row" }, children);
export const card = (title, ...children) =>
  html("div", { class: "card" }, html("h2", {}, title), children);
