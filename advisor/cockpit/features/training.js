// Training: the Train and Squad views, a dinghy's wind, and a trial or drill in place of the call.

import { group } from "../parts/tile.js";
import { squadView } from "../training/coach.js";
import { exerciseCall, exerciseCard, speakTraining, turnCard, turnNote } from "../training/live.js";
import { notesCard } from "../training/notes.js";
import { drillsCard, partnerCard, soloCard } from "../training/starters.js";
import { windCard, windNote } from "../training/wind.js";

const CARDS = [exerciseCard, turnCard, notesCard, partnerCard, soloCard, drillsCard];

/** @returns {import("../extensions.js").View} */
function trainView() {
  return {
    name: "train",
    about: "Speed trials, drills and notes",
    icon: "M12 21a8 8 0 1 0 0-16 8 8 0 0 0 0 16M12 9v4l3 2M9 2h6",
    scrolls: true,
    parts: [group("cards", ...CARDS.map((make) => make()))],
  };
}

/** @type {import("../extensions.js").Feature} */
export const training = {
  views: [trainView, squadView],
  cards: [windCard],
  calls: [exerciseCall],
  sounds: [speakTraining],
  notes: [turnNote, windNote],
  styles: ["styles/training.css"],
};
