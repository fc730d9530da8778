// Tells one dead link to the instruments from the many dead sensors that it looks like.

import { clock, known, sentence } from "../format.js";
import { store } from "../store.js";

const SILENT_S = 5;

/** @returns {[string, string] | null} what is wrong and its cure, if no sensor at all is heard */
export function silence() {
  const { quantities, lines, line_age_s: ageS } = store.get("health");
  const all = Object.values(quantities ?? {});
  if (!all.length || all.some((quantity) => quantity.fresh)) return null;
  if (known(ageS) && ageS < SILENT_S) {
    return [
      "What arrives is not instrument data",
      "Check the baud rate (4800 or 38400), the wiring and the gateway's output format.",
    ];
  }
  const stopped = known(ageS) ? `The instruments stopped ${clock(ageS)} ago` : "The instruments have stopped";
  const wasHeard = lines > 0 || all.some((quantity) => quantity.source);
  return [
    wasHeard ? stopped : "Nothing is heard from the instruments",
    "Check that they and the gateway are on, and the cable or Wi-Fi between.",
  ];
}

/** @returns {string | false} a few words for beside the start timer, which runs on regardless */
export function deadInstruments() {
  if (!store.live) return false;
  const boat = store.get("instruments");
  const { lacking } = store.get("health");
  const hasLostWind = !known(boat.twd_deg) && known(boat.wind_age_s) && lacking;
  return silence()?.[0] ?? (known(boat.lat) ? hasLostWind && sentence(lacking) : "No GPS position");
}
