/** Measures the time from a write on the serial port until the page has painted it. */

import { setTimeout as sleep } from "node:timers/promises";

import { launchChromium, serve } from "./harness.js";

const SAMPLES = 200;
/** Pauses of all these lengths, so that writes fall at every point of the server's and the browser's frames. */
const PAUSES_MS = [3, 11, 23, 37, 59];
const CLEAR = "\x0C";

const browser = await launchChromium();
const module = await serve();
try {
  const page = await browser.newPage();
  await page.goto(module.url);
  await page.locator("#glass svg").waitFor();

  /** @type {number[]} */
  const delays = [];
  for (let sample = 0; sample < SAMPLES; sample += 1) {
    const text = `Sample ${sample} of a full screen`;
    const watch = await page.evaluateHandle(watchGlass);
    await sleep(PAUSES_MS[sample % PAUSES_MS.length]);
    const sentAt = Date.now();
    module.send(CLEAR + text);
    delays.push((await watch.evaluate(({ paintedAt }) => paintedAt)) - sentAt);
  }
  delays.sort((one, other) => one - other);
  const [median, high, worst] = [0.5, 0.95, 1].map((share) => delays[Math.ceil(share * SAMPLES) - 1]);
  console.log(`port to paint, ${SAMPLES} screens: median ${median} ms, 95% within ${high} ms, worst ${worst} ms`);
} finally {
  await module.stop();
  await browser.close();
}

/** Runs in the page, which draws in an animation frame. A task queued from there runs after that frame's paint. */
function watchGlass() {
  /** @type {Promise<number>} */
  const paintedAt = new Promise((resolve) => {
    const observer = new MutationObserver(() => {
      observer.disconnect();
      setTimeout(() => resolve(Date.now()));
    });
    observer.observe(document.querySelector("#glass") ?? document, { childList: true });
  });
  return { paintedAt };
}
