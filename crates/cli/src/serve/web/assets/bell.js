/** The bell: a lamp, a count and a beep. */

import { find, setText } from "./dom.js";

const LAMP_MS = 400;
const BEEP = { hertz: 2000, seconds: 0.1, volume: 0.08 };

const lamp = find("bell", HTMLElement);
const count = find("bell-count", HTMLElement);
const sound = find("sound", HTMLInputElement);

/** @type {AudioContext | undefined} */
let audio;
let quietAt = 0;
let heard = 0;
/** @type {number | undefined} */
let lampTimer;

/**
 * @param {number} bells
 * @param {boolean} isFirst Bells from before the connection are counted, not rung.
 */
export function showBell(bells, isFirst) {
  if (bells > heard && !isFirst) {
    flash();
    if (sound.checked) beep();
  }
  heard = bells;
  setText(count, String(bells));
}

function flash() {
  lamp.classList.add("ringing");
  clearTimeout(lampTimer);
  lampTimer = window.setTimeout(() => lamp.classList.remove("ringing"), LAMP_MS);
}

function beep() {
  if (!audio || audio.currentTime < quietAt) return;
  quietAt = audio.currentTime + BEEP.seconds;
  const tone = new OscillatorNode(audio, { frequency: BEEP.hertz });
  tone.connect(new GainNode(audio, { gain: BEEP.volume })).connect(audio.destination);
  tone.start();
  tone.stop(quietAt);
}

// Browsers allow sound only once the page has been clicked or typed in.
for (const type of ["click", "keydown"]) {
  addEventListener(type, () => (audio ??= new AudioContext()).resume());
}
