/** Joins the parts of the page to the server. */

import { showBell } from "./bell.js";
import { find, make, setText } from "./dom.js";
import { showGlass } from "./glass.js";
import { showGlyphs } from "./glyphs.js";
import { showKeys } from "./keys.js";
import { showFindings, showLog } from "./log.js";
import { showMemory } from "./memory.js";
import { follow, request } from "./server.js";

const connection = find("connection", HTMLElement);
const theme = find("theme", HTMLSelectElement);
const testStrap = find("test-strap", HTMLInputElement);
const format = find("send-format", HTMLSelectElement);
const input = find("send-input", HTMLInputElement);

/**
 * @param {import("./server.js").Update} state
 * @param {boolean} isFirst
 */
function update(state, isFirst) {
  showGlass(state);
  showKeys(state.pressed);
  showBell(state.bells, isFirst);
  showMemory(state.memory);
  showGlyphs(state);
  showFindings(state.findings);
  showLog(state, isFirst);
  testStrap.checked = state.test_strap;
  setText(find("module", HTMLElement), state.summary);
  if (isFirst) {
    document.title = `${state.dialect} · lcdkit`;
    theme.replaceChildren(...state.themes.map((name) => make("option", { selected: name === state.theme }, name)));
    find("save", HTMLAnchorElement).search = `theme=${state.theme}`;
    showConnection(true);
  }
}

/** @param {boolean} isLive */
function showConnection(isLive) {
  document.body.classList.toggle("live", isLive);
  setText(connection, isLive ? "Live" : "Reconnecting");
}

/** The theme is kept in the page's address, so that a reload or a bookmark has it too. */
function connect() {
  follow(location.search.slice(1), { update, lost: () => showConnection(false) });
}

function showExample() {
  input.placeholder = format.selectedOptions[0].dataset.example ?? "";
}

theme.addEventListener("change", () => {
  history.replaceState(null, "", `?theme=${theme.value}`);
  connect();
});
format.addEventListener("change", showExample);
testStrap.addEventListener("change", () => request("PUT", "test-strap", { on: testStrap.checked }));
find("power-cycle", HTMLButtonElement).addEventListener("click", () => request("POST", "power-cycle"));
find("send", HTMLFormElement).addEventListener("submit", (event) => {
  event.preventDefault();
  // Enter sends it again, and typing replaces it.
  input.select();
  request("POST", "send", { [format.value]: input.value });
});

showExample();
connect();
