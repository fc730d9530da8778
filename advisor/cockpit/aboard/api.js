// Requests to the service (service/web/routes.py), each with this device's token.

import { fitText } from "../fit.js";
import { toast } from "../parts/buttons.js";
import { setting } from "../settings.js";

const ASK_MS = 10_000; // a dead network closes no socket
const NO_ANSWER = "no answer from the advisor. Check the Wi-Fi, and see whether that was done";

/** @typedef {{ok: boolean, message: string, data?: any}} Answer */

/**
 * @param {"GET" | "POST" | "PUT"} method
 * @param {string} name
 * @param {Record<string, string>} query
 * @param {Blob | string | null} body
 * @param {(share: number) => void} [sent]
 * @returns {Promise<Answer>}
 */
function request(method, name, query, body, sent) {
  return new Promise((resolve) => {
    const http = new XMLHttpRequest(); // unlike fetch, it tells how much of a file has gone
    http.open(method, `api/${name}?${new URLSearchParams(query)}`);
    http.setRequestHeader("Authorization", `Bearer ${encodeURIComponent(setting("token") || "-")}`);
    http.responseType = "json";
    http.timeout = method === "GET" ? ASK_MS : 0;
    if (sent) http.upload.onprogress = (event) => sent(event.loaded / event.total);
    http.onloadend = () => {
      const message = http.response?.message ?? NO_ANSWER;
      resolve({ ok: http.status === 200, message, data: http.response });
    };
    http.send(body);
  });
}

/** @type {(name: string, query?: Record<string, string>) => Promise<Answer>} */
export const ask = (name, query = {}) => request("GET", name, query, null);

/** @type {(name: string, args?: object) => Promise<Answer>} */
export const post = (name, args = {}) => request("POST", name, {}, JSON.stringify(args));

/**
 * Sends a file, and words how far it has got.
 * @param {string} name
 * @param {Record<string, string>} query
 * @param {File} file
 * @param {(words: string) => void} tell
 */
export function upload(name, query, file, tell) {
  tell("Sending…");
  return request("PUT", name, query, file, (share) =>
    tell(share < 1 ? `Sending, ${Math.floor(100 * share)} %` : "Reading it…"),
  );
}

/**
 * Makes a change, and says how it went.
 * @param {string} name
 * @param {object} args
 * @param {string} done
 */
export async function change(name, args, done) {
  const answer = await post(name, args);
  toast(answer.ok ? { ok: true, message: done } : answer);
  return answer;
}

/**
 * Saves a file, or opens a debrief in place of the cockpit: a new tab would be blocked as a pop-up.
 * @param {string} name
 * @param {object} [args]
 */
export async function download(name, args) {
  const answer = await post(name, args);
  if (!answer.ok) return toast(answer);
  const link = document.createElement("a");
  link.href = answer.data.url;
  if (!link.href.endsWith(".html")) link.download = "";
  link.click();
}

/**
 * Keeps asking while `poll` is being called, which is while its view is on show.
 * @param {() => Promise<Answer>} asking
 * @param {() => number} everyMs
 * @param {(answer: Answer) => void} show
 */
export function watched(asking, everyMs, show) {
  let [askedMs, waiting, latest] = [-Infinity, 0, 0];

  async function refresh() {
    const turn = ++latest;
    askedMs = performance.now();
    waiting += 1;
    const answer = await asking();
    waiting -= 1;
    if (turn === latest) show(answer);
    fitText();
  }

  function poll() {
    if (!waiting && performance.now() - askedMs >= everyMs()) refresh();
  }
  return { refresh, poll };
}
