// The table of what one boat gained on another, leg by leg.

/* exported showGaps */

/** @type {(seconds: number | null) => string} */
function signed(seconds) {
  if (seconds === null) return "–";
  const size = Math.abs(seconds).toFixed(1);
  return Number(size) ? `${seconds > 0 ? "+" : "−"}${size}` : size;
}

/** @type {(body: HTMLTableSectionElement, race: Race, picked: number[]) => void} */
function showGaps(body, race, [blue, orange]) {
  const sign = blue < orange ? 1 : -1;
  const legs = race.pairs[`${Math.min(blue, orange)} ${Math.max(blue, orange)}`] ?? [];
  /** @type {(name: string, parts: Column) => void} */
  const figures = (name, parts) => {
    const row = body.insertRow();
    Object.assign(row.insertCell(), { className: "text", textContent: name });
    parts.forEach((part, i) => Object.assign(row.insertCell(), { className: i ? "" : "loss", textContent: signed(part && sign * part) }));
  };
  /** @type {(text: string) => void} */
  const words = (text) => {
    Object.assign(Object.assign(body.insertRow(), { className: "words" }).insertCell(), { colSpan: 6, textContent: text });
  };
  body.replaceChildren();
  legs.forEach(([text, ...parts], i) => {
    figures(`${i + 1} ${race.legs[i].kind}`, parts);
    words(text);
  });
  const total = (/** @type {number} */ i) => (legs.some((leg) => leg[i] === null) ? null : legs.reduce((sum, leg) => sum + Number(leg[i]), 0));
  if (legs.length) figures("All", [1, 2, 3, 4, 5].map(total));
  else words("Choose two different boats.");
}
