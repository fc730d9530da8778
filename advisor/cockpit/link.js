// The websocket: asks for frames one at a time, sends commands, and reconnects for ever.

import { choose, setDefault, setting } from "./settings.js";
import { SILENT_S, now, store } from "./store.js";

const RETRY_S = 1;
const CONNECT_S = 6; // for the first frame, which carries the history
const TRY_LATER = 1013;
const NO_ANSWER = { ok: false, message: "the link dropped, so that may not have been done" };

let socket = null;
let dueS = 0; // when to give this socket up, or with none, to try again
let offered = null; // a token that is yet to be tried, and who is told the outcome
let askedS = 0;
let onChange = () => {};
const awaited = { reply: [], access: [] }; // answers come in the order of asking

export function startLink(changed) {
  onChange = changed;
  watchLink();
}

/** Call several times a second: a dead network closes no socket. */
export function watchLink() {
  if (now() < dueS) return;
  if (socket) drop("down");
  else connect();
}

/** Trusts nothing heard so far. */
export function relink() {
  if (socket) drop("connecting");
  connect();
}

/** Resolves to {ok, message}. A command is never kept for later, when it might be wrong. */
export function command(name, args = {}) {
  if (store.link !== "up") return Promise.resolve({ ok: false, message: "no link to the advisor" });
  return ask("reply", { type: "command", name, args });
}

/** Resolves to whether the token lets this device give commands. */
async function pair(token) {
  if (socket?.readyState !== WebSocket.OPEN) return false;
  return Boolean((await ask("access", { type: "pair", token })).may_command);
}

/** Keeps the token only if it is right, so that an old link cannot unpair this device. */
export function offerToken(token, tell) {
  offered = { token, tell };
  if (socket?.readyState === WebSocket.OPEN) tryOffered();
}

async function tryOffered() {
  const { token, tell } = offered;
  const ok = await pair(token);
  if (!socket) return; // the link dropped, and the next one tries again
  offered = null;
  if (ok) choose("token", token);
  if (ok) tell({ ok, message: "this device can give commands" });
  else if (await pair(setting("token"))) tell({ ok: true, message: "an old link: still paired" });
  else tell({ ok, message: "that is not the token" });
}

function ask(answer, request) {
  socket.send(JSON.stringify(request));
  return new Promise((resolve) => awaited[answer].push(resolve));
}

function connect() {
  const url = new URL("ws", location.href);
  socket = new WebSocket(url.href.replace(/^http/, "ws"));
  dueS = now() + CONNECT_S;
  socket.onopen = () => {
    askForFrame();
    pair(setting("token"));
    if (offered) tryOffered();
  };
  socket.onmessage = (event) => hear(JSON.parse(event.data));
  socket.onclose = (event) => drop(event.code === TRY_LATER ? "full" : "down");
}

function drop(state) {
  socket.onopen = socket.onmessage = socket.onclose = null;
  socket.close();
  socket = null;
  dueS = now() + RETRY_S;
  store.link = state;
  Object.values(awaited).forEach((queue) => queue.splice(0).forEach((answer) => answer(NO_ANSWER)));
  onChange();
}

function askForFrame() {
  askedS = now();
  socket.send('{"type":"next"}');
}

function hear(message) {
  if (message.type === "frame") {
    if (store.link !== "up") store.forget(); // the first frame holds everything afresh
    store.link = "up";
    store.take(message, Math.min(askedS + message.held_s, now()));
    dueS = now() + SILENT_S;
    askForFrame();
  } else if (message.type === "access") {
    store.mayCommand = message.may_command;
    setDefault("bearings", message.bearings);
  }
  awaited[message.type]?.shift()?.(message);
  onChange();
}
