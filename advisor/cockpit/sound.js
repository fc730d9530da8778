// The optional beep or spoken call. Each is made once, when the call changes.

import { setting } from "./settings.js";

const COUNTED_S = [20, 10, 5];
const START_COUNTED_S = [240, 180, 120, 60, 30, 20, 10, 5, 4, 3, 2, 1];
// Pairs of pitch and length. The rhythm tells them apart as well as the pitch.
const TUNES = {
  tack: [
    [1320, 0.15],
    [1320, 0.15],
    [1760, 0.5],
  ],
  gybe: [
    [1760, 0.5],
    [1320, 0.15],
    [1320, 0.15],
  ],
  count: [[1100, 0.12]],
  gun: [[1760, 0.9]],
  lost: [
    [440, 0.3],
    [330, 0.5],
  ],
};
const GAP_S = 0.07;

let audio = null;
let spoken = false;
let before = { kind: "fault" };

/** Browsers stay silent until the page has been touched, so call this on every touch. */
export function unlockSound() {
  if (setting("sound") === "off") return;
  const Context = window.AudioContext ?? window.webkitAudioContext;
  if (Context && !audio) audio = new Context();
  audio?.resume();
  if (navigator.audioSession) navigator.audioSession.type = "playback"; // despite the silent switch
  if (setting("sound") === "voice" && window.speechSynthesis && !spoken) {
    speechSynthesis.speak(new SpeechSynthesisUtterance("")); // iOS speaks only once a tap has
    spoken = true;
  }
}

export function soundIsLocked() {
  return setting("sound") !== "off" && !audio;
}

export function announce(call) {
  const cue = cueFor(call);
  before = call;
  if (cue) play(...cue);
}

/** [tune, words], or null. */
function cueFor(call) {
  const passed = (marks) => {
    const fromS = before.kind === call.kind ? before.leftS : call.leftS + 1;
    return marks.some((mark) => call.leftS <= mark && mark < fromS);
  };
  if (call.kind === "turn" && call.word !== before.word) {
    return [call.word.toLowerCase(), call.word === "GYBE" ? "Jibe now" : "Tack now"];
  }
  if (call.kind === "countdown" && (before.kind !== "countdown" || passed(COUNTED_S))) {
    return ["count", `${call.next === "gybe" ? "jibe" : call.next} in ${call.leftS}`];
  }
  if (call.kind === "start" && passed(START_COUNTED_S)) {
    const minutes = Math.round(call.leftS / 60);
    return [
      "count",
      call.leftS > 45 ? `${minutes} minute${minutes > 1 ? "s" : ""}` : `${call.leftS}`,
    ];
  }
  if (call.kind === "over" && before.kind !== "over") return ["lost", "Over the line"];
  if (before.kind === "start" && call.kind !== "start" && before.leftS <= 1) return ["gun", "Go"];
  if (call.kind === "fault" && before.kind !== "fault") return ["lost", call.word.toLowerCase()];
  if (call.kind === "hold" && ["turn", "countdown"].includes(before.kind)) return ["count", "Hold"];
  return null;
}

export function play(tune, words) {
  if (setting("sound") === "off") return;
  // A voice that is not on the device needs the internet.
  const voice = window.speechSynthesis
    ?.getVoices()
    .find((v) => v.localService && /^en/.test(v.lang));
  if (setting("sound") === "voice" && voice) speak(words, voice);
  else if (audio) beep(TUNES[tune]);
}

function speak(words, voice) {
  const utterance = new SpeechSynthesisUtterance(words);
  utterance.voice = voice;
  speechSynthesis.cancel(); // an old call must not be spoken after a new one
  speechSynthesis.speak(utterance);
}

function beep(notes) {
  let atS = audio.currentTime;
  for (const [hertz, lengthS] of notes) {
    const note = audio.createOscillator();
    note.type = "triangle";
    note.frequency.value = hertz;
    note.connect(audio.destination);
    note.start(atS);
    note.stop(atS + lengthS);
    atS += lengthS + GAP_S;
  }
}

window.speechSynthesis?.getVoices(); // the first call only starts loading the list
