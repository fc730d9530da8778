// Set-up: the club's marks and the day's weather and tide; and cards of typed figures.

import { html, setText } from "../dom.js";
import { button, card, row } from "../parts/buttons.js";
import { change, post, upload } from "./api.js";
import { fileButton, numberBox, originWords, outcome, twoTaps } from "./controls.js";

/** @typedef {import("./setup.js").Setup} Setup */

const FILES = [
  ["marks", "The club's marks", "GPX, KML or CSV."],
  ["wind", "Wind forecast", "GRIB or NetCDF, for the sailing area."],
  ["current", "Current forecast", "GRIB or NetCDF, for the sailing area."],
  ["tide", "Tide table", "Tidal diamonds as CSV. Type the day's high water under Crew."],
  ["shallows", "Shallows", "Outlines to keep off, as GeoJSON or GPX."],
];

/**
 * @param {Setup} setup
 * @param {string} name
 * @param {File} file
 * @param {(words: string) => void} tell
 * @param {Record<string, string>} [more]
 * @returns {Promise<import("./api.js").Answer>}
 */
export async function sendFile(setup, name, file, tell, more = {}) {
  const maxBytes = setup.state?.uploads[name].max_bytes ?? Infinity;
  if (file.size <= maxBytes) return upload("upload", { name, label: file.name, ...more }, file, tell);
  return { ok: false, message: `${file.name}: such a file may be ${maxBytes / 1e6} MB at most.` };
}

/** @type {(setup: Setup, file: string[]) => import("../extensions.js").Part} */
function fileCard(setup, [name, title, hint]) {
  const [now, result] = [html("p"), outcome()];
  const remove = twoTaps("Remove", async () => {
    result.tell("");
    await change("give-back", { key: setup.state.uploads[name].key }, "removed");
    await setup.refresh();
  });

  /** @param {File} file */
  async function take(file) {
    const read = await sendFile(setup, name, file, result.tell);
    const taken = read.ok ? await post("accept", { name, digest: read.data.digest }) : read;
    if (taken.ok) result.tell(`in use: ${read.data.summary}`, true, read.data.warnings);
    else result.tell(taken.message, false, ["Nothing was changed."]);
    await setup.refresh();
  }

  function update() {
    const upload = setup.state?.uploads[name];
    if (!upload) return;
    const inForce = setup.state.in_force[upload.key];
    const limit = `${hint} Up to ${upload.max_bytes / 1e6} MB.`;
    setText(now, inForce.value ? `In force: ${inForce.value} (${originWords(inForce)}).` : limit);
    remove.hidden = inForce.origin !== "phone";
  }
  const buttons = row(fileButton("Upload", title, take), remove);
  return { element: card(title, now, buttons, result.element), update };
}

/**
 * Each box holds what a phone has set. Left empty, it shows faintly what counts instead.
 * @param {Setup} setup
 * @param {string} title
 * @param {string[]} keys
 * @param {string} hint
 */
export function figuresCard(setup, title, keys, hint) {
  const [list, result] = [html("div", { class: "rows" }), outcome()];
  /** @type {Map<string, ReturnType<typeof numberBox>>} */
  const boxes = new Map();
  const unsaved = new Set();

  async function save() {
    const figures = Object.fromEntries([...unsaved].map((key) => [key, boxes.get(key)?.value()]));
    const { ok, message } = await change("figures", figures, "saved");
    result.tell(ok ? "" : message, ok);
    await setup.refresh();
    if (ok) unsaved.clear();
    return ok;
  }
  setup.beforeLeaving.push(async () => !unsaved.size || save());

  function update() {
    for (const key of setup.state ? keys : []) {
      let box = boxes.get(key);
      if (!box) {
        boxes.set(key, (box = numberBox(setup.state.figures[key])));
        box.input.addEventListener("input", () => unsaved.add(key));
        list.append(box.element);
      }
      const inForce = setup.state.in_force[key];
      const [text, own] = [String(inForce.value ?? ""), inForce.origin === "phone"];
      setText(box.note, unsaved.has(key) ? "not saved yet" : text && originWords(inForce));
      box.input.placeholder = own ? "" : text;
      if (!unsaved.has(key) && document.activeElement !== box.input) box.input.value = own ? text : "";
    }
  }
  const parts = [list, html("small", {}, hint), row(button("Save", save)), result.element];
  return { element: card(title, parts), update };
}

/** @param {Setup} setup */
export function filesStep(setup) {
  const parts = FILES.map((file) => fileCard(setup, file));
  const ranges = ["tide.spring_range_m", "tide.neap_range_m"];
  parts.splice(4, 0, figuresCard(setup, "The tide table's port", ranges, "Give both, or neither."));
  return {
    element: html(
      "div",
      {},
      parts.map((part) => part.element),
    ),
    update: () => parts.forEach((part) => part.update()),
  };
}
