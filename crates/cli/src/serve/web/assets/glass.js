/** The display. The server draws it, with the code that draws picture files. */

import { find, setText } from "./dom.js";

const glass = find("glass", HTMLElement);
const screenText = find("screen-text", HTMLElement);

/** @type {string[]} */
let pictures = [];
let drawn = "";
let blinks = 0;
/** @type {number | undefined} */
let blinker;

/** @param {import("./server.js").Update} state */
export function showGlass(state) {
  pictures = state.pictures;
  draw();
  setText(screenText, state.rows.join("\n"));
  blinker ??= window.setInterval(() => {
    blinks += 1;
    draw();
  }, state.blink_ms);
}

function draw() {
  const picture = pictures[blinks % pictures.length];
  if (picture === drawn) return;
  drawn = picture;
  const svg = new DOMParser().parseFromString(picture, "image/svg+xml").documentElement;
  // The title would pop up under the mouse, and the page has the text elsewhere.
  svg.querySelector("title")?.remove();
  glass.replaceChildren(svg);
}
