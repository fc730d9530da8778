// Puts the views together, and redraws the one on show whenever anything changes.

import { currentCall } from "./call.js";
import { html, setChildren } from "./dom.js";
import { brought } from "./extensions.js";
import { fitText } from "./fit.js";
import { offerToken, relink, startLink, watchLink } from "./link.js";
import { toast } from "./parts/buttons.js";
import { callPanel } from "./parts/call-panel.js";
import { onChoice, setting } from "./settings.js";
import { announce, unlockSound } from "./sound.js";
import { now, store } from "./store.js";
import { courseView } from "./views/course.js";
import { crewView } from "./views/crew.js";
import { healthView } from "./views/health.js";
import { marksView, newCourseView } from "./views/marks.js";
import { moreView, viewLink } from "./views/more.js";
import { polarView } from "./views/polar.js";
import { raceView } from "./views/race.js";
import { startView } from "./views/start.js";
import { windView } from "./views/wind.js";
import { holdScreen } from "./wake.js";

const WATCH_MS = 100;
const STALE_REDRAW_S = 5;

// extensions.js says what a view and a part are.
const listed = [newCourseView, marksView, healthView, polarView, ...brought("views")].map((make) => make());
const more = moreView(listed);
const tabbed = [raceView(), startView(), courseView(), windView(), crewView(), more];
const views = [...tabbed, ...listed];
const banner = callPanel("banner");
const tabs = new Map(tabbed.map((view) => [view, viewLink(view)]));
let shown = views[0];
let drawn = "";
let drawnS = 0;

function follow() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) {
    offerToken(token, toast);
    history.replaceState(null, "", location.pathname); // out of the address bar and the history
  }
  shown = views.find((view) => location.hash === `#${view.name}`) ?? views[0];
  const content = html(
    "section",
    { id: `${shown.name}-view`, class: shown.scrolls ? "scrolls" : null },
    shown.parts.map((p) => p.element),
  );
  setChildren(document.querySelector("main"), [!shown.ownsCall && banner.element, content]);
  const lit = tabs.has(shown) ? shown : more;
  tabs.forEach((link, view) => link.setAttribute("aria-current", view === lit));
  draw();
}

function draw() {
  const call = currentCall();
  drawn = JSON.stringify(call);
  drawnS = now();
  document.documentElement.dataset.theme = setting("theme");
  announce(call);
  brought("sounds").forEach((sound) => sound(call));
  if (document.hidden) return;
  // The call comes first, so that no fault in a chart can leave an old one up.
  [banner, ...shown.parts].forEach((part) => part.update(call));
  tabs.forEach((link, view) => link.classList.toggle("attention", !!view.needsAttention?.()));
  fitText();
}

function watch() {
  watchLink();
  const stale = !store.live && now() - drawnS > STALE_REDRAW_S; // the charts' "now" moves on
  if (stale || JSON.stringify(currentCall()) !== drawn) draw();
}

function resume() {
  if (!document.hidden) relink(); // the page's clock stops while the device sleeps
  holdScreen();
  draw();
}

for (const href of brought("styles")) {
  document.head.append(html("link", { rel: "stylesheet", href, load: draw }));
}
setChildren(document.querySelector("nav"), [...tabs.values()]);
addEventListener("hashchange", follow);
addEventListener("resize", draw);
addEventListener("click", () => {
  unlockSound();
  holdScreen();
  fitText();
});
document.addEventListener("visibilitychange", resume);
onChoice(draw);
follow();
holdScreen();
startLink(draw);
setInterval(watch, WATCH_MS);
