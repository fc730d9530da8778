// The system view: pairing another phone, the backup, the learnt polar, and shutting down.

import { html, setChildren, svg } from "../dom.js";
import { button, card, row, toast } from "../parts/buttons.js";
import { ask, download, post, upload } from "./api.js";
import { fileButton, forPaired, outcome, twoTaps } from "./controls.js";

const QUIET_ZONE = 4; // modules of white that a scanner needs round the code
const CODE_SHOWN_MS = 120_000;

/** @param {string[]} rows */
function qrCode(rows) {
  const dark = rows.flatMap((bits, y) =>
    [...bits].map((bit, x) => (bit === "1" ? `M${x + QUIET_ZONE} ${y + QUIET_ZONE}h1v1h-1z` : "")),
  );
  const size = rows.length + 2 * QUIET_ZONE;
  return svg(
    "svg",
    { class: "qr", viewBox: `0 0 ${size} ${size}`, role: "img", "aria-label": "pairing code" },
    svg("path", { d: dark.join("") }),
  );
}

function pairingCard() {
  const code = html("div", { class: "rows" });
  const hide = () => setChildren(code, []);
  let timer = 0;

  async function show() {
    const { ok, message, data } = await ask("pairing");
    if (!ok) return toast({ ok, message });
    const words = `Scan it, or open ${data.page} and type this under Crew:`;
    setChildren(code, [qrCode(data.qr), html("p", {}, words), html("b", { class: "token" }, data.token)]);
    clearTimeout(timer);
    timer = setTimeout(hide, CODE_SHOWN_MS);
  }
  addEventListener("hashchange", hide);
  const toggle = button("Show the code", () => (code.children.length ? hide() : show()));
  return card("Pair another phone", row(toggle), code);
}

function backupCard() {
  const [result, confirm] = [outcome(), html("div", { class: "row" })];

  /** @param {string} ticket */
  async function restore(ticket) {
    setChildren(confirm, []);
    const { ok, message } = await post("restore", { ticket });
    result.tell(ok ? "restored. The advisor restarts, and is back in some seconds." : message, ok);
  }

  /** @param {File} file */
  async function check(file) {
    setChildren(confirm, []);
    const { ok, message, data } = await upload("backup", {}, file, result.tell);
    if (!ok) return result.tell(message, false, ["Nothing was changed."]);
    const warning = "It replaces the settings, the course and the learning, and restarts the advisor.";
    result.tell(`this is ${data.summary}.`, true, [warning]);
    setChildren(confirm, [
      button("Restore it", () => restore(data.ticket)),
      button("Cancel", () => result.tell("") ?? setChildren(confirm, [])),
    ]);
  }
  return card(
    "Backup",
    html("p", {}, "One file with the settings, the learning and every recording."),
    row(
      button("Back up", () => download("backup")),
      fileButton("Restore", "Backup file", check),
    ),
    result.element,
    confirm,
  );
}

function shutdownCard() {
  const result = outcome();
  const shutDown = twoTaps("Shut down", async () => {
    const { ok, message } = await post("shutdown");
    const done = "shutting down. Switch the power off once the green light has stopped flashing.";
    result.tell(ok ? done : message, ok);
  });
  const hint = html("p", {}, "To start it again, switch its power off and on.");
  return card("The computer", hint, row(shutDown), result.element);
}

export function systemView() {
  const polar = card(
    "Learnt polar",
    html("p", {}, "What the boat does when sailed well, for the label in use, as a .pol file."),
    row(button("Download the polar", () => download("learnt-polar"))),
  );
  const element = html("div", {}, pairingCard(), backupCard(), polar, shutdownCard());
  return {
    name: "system",
    icon: "M12 3v9M7 6a8 8 0 1 0 10 0",
    about: "Pair a phone, back up, learnt polar, shut down",
    scrolls: true,
    parts: [forPaired({ element, update() {} })],
  };
}
