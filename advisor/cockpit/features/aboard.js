// Setting up and the logbook, so that nothing aboard needs a keyboard.

import { logbookView } from "../aboard/logbook.js";
import { leadFirstRun, setupView } from "../aboard/setup.js";
import { systemView } from "../aboard/system.js";

export const aboard = {
  views: [logbookView, setupView, systemView],
  cards: [leadFirstRun],
  styles: ["styles/aboard.css"],
};
