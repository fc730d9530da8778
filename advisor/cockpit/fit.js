// Sets text smaller where the device's font is too wide for its box. The style sheets are drawn
// for a narrow font, which not every device has, and multiply these sizes by --fit.

const BOXES = ".tile header, .tile footer, .call .above, .call footer p, nav a, button";
const STEP = 0.05;
const SMALLEST = 0.55; // below this it could not be read, so it is cut instead
const SLACK_PX = 3; // descenders may hang below a tight line

/** @type {WeakMap<Element, string>} */
const fitted = new WeakMap();

/** @param {Element} box */
function spills(box) {
  const tooWide = [box, ...box.children].some((each) => each.scrollWidth > each.clientWidth);
  return tooWide || box.scrollHeight > box.clientHeight + SLACK_PX;
}

/** Call after drawing. A box is measured again only when its words or its width change. */
export function fitText() {
  for (const box of document.querySelectorAll(BOXES)) {
    if (!(box instanceof HTMLElement) || !box.clientWidth) continue;
    const words = `${box.textContent?.replace(/\d/g, "0")} ${box.getAttribute("aria-pressed")}`;
    if (fitted.get(box) === `${words} ${box.clientWidth}`) continue;
    box.style.removeProperty("--fit");
    for (let scale = 1 - STEP; scale > SMALLEST - STEP / 2 && spills(box); scale -= STEP) {
      box.style.setProperty("--fit", scale.toFixed(2));
    }
    box.classList.toggle("cut", spills(box));
    fitted.set(box, `${words} ${box.clientWidth}`);
  }
}
