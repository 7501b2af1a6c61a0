/** The decoded commands, newest last, and the problems among them with their cures. */

import { find, make } from "./dom.js";

const list = find("log", HTMLElement);
const problems = find("findings", HTMLElement);

/** False once someone has scrolled back to read. */
let follows = true;

/**
 * @param {import("./server.js").Update} state
 * @param {boolean} isFirst A new connection starts with all that the server has kept.
 */
export function showLog({ log, log_limit }, isFirst) {
  if (isFirst) list.replaceChildren();
  if (log.length === 0) return;
  list.append(...log.map(item));
  while (list.childElementCount > log_limit) list.firstElementChild?.remove();
  scrollToEnd();
}

function scrollToEnd() {
  if (follows) list.scrollTop = list.scrollHeight;
}

/** @param {import("./server.js").Finding[]} findings */
export function showFindings(findings) {
  const items = findings.map(({ message, count, fix }) =>
    make("li", {}, make("strong", {}, count > 1 ? `${count} times: ${message}.` : `${message}.`), ` ${fix}`),
  );
  const isSame = items.map((item) => item.textContent).join("") === problems.textContent;
  if (!isSame) problems.replaceChildren(...items);
}

/** @param {import("./server.js").LogLine} line */
function item({ bytes, meaning, warning }) {
  const columns = [make("code", {}, bytes), make("span", {}, meaning)];
  if (warning === null) return make("li", {}, ...columns);
  return make("li", { className: "warning" }, ...columns, make("strong", {}, warning));
}

list.addEventListener("scroll", () => (follows = list.scrollHeight - list.scrollTop - list.clientHeight < 8));
new ResizeObserver(scrollToEnd).observe(list);
find("log-warnings", HTMLInputElement).addEventListener("change", scrollToEnd);
find("log-clear", HTMLButtonElement).addEventListener("click", () => list.replaceChildren());
