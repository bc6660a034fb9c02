// Follows a log's stream, and adds its new rows to the plot, the table and the latest values.

import { all } from "./dom.js";
import { Status } from "./status.js";

/**
 * `index` is that of the last row, and `mnemonics` are those of the shown columns, each after its place.
 * @typedef {{ url: string, index: string | null, rowsAtIndex: number, mnemonics: [number, string][],
 *             age: number | null, slides: boolean }} LiveData
 */

/** The server draws afresh while a plot has fewer rows than this, since its scales mean little yet. */
const LEAST_ROWS = 20;

/** It does so too at a gap, and after this many new rows, or new values that are off a scale. */
const MAX_NEW_ROWS = 2000;
const MAX_CLIPPED = 30;

const TABLE_ROWS = 50;
const RETRY_MILLISECONDS = 3000;

/**
 * @param {HTMLElement} element
 * @param {import("./plot.js").Plot | undefined} plot
 * @param {() => Promise<boolean>} redraw
 */
export function follow(element, plot, redraw) {
  /** @type {LiveData} */
  const data = JSON.parse(element.dataset.live ?? "");
  const section = element.parentElement ?? element;
  const status = new Status(element);
  /** @type {EventSource | undefined} */
  let source;
  let [retry, known, newRows, clipped] = [0, 0, 0, 0];
  let isCatchingUp = false;

  /** A tab that nobody looks at neither holds a connection nor has the store polled. */
  function listen() {
    stop();
    if (document.hidden) return status.setLink("connecting");
    // The stream begins with the rows at the last index, which the page has.
    known = data.rowsAtIndex;
    source = new EventSource(data.index === null ? data.url : `${data.url}?${new URLSearchParams({ start: data.index })}`);
    source.addEventListener("curves", (event) => begin(JSON.parse(event.data).curves));
    source.addEventListener("rows", (event) => take(rowsOf(event.data)));
    source.addEventListener("status", (event) => {
      const { store, detail, lastRowAge } = JSON.parse(event.data);
      status.setAge(lastRowAge);
      status.setLink(store === "up" ? "up" : "store lost", detail ?? "");
    });
    source.addEventListener("problem", (event) => {
      status.setLink("store lost", JSON.parse(event.data).detail);
      later(drawAfresh);
    });
    source.addEventListener("error", () => {
      // A browser closes a stream that is refused, and goes on trying one that gets no answer.
      status.setLink(source?.readyState === EventSource.CLOSED ? "store lost" : "gateway lost");
      later(listen);
    });
  }

  function stop() {
    source?.close();
    clearTimeout(retry);
  }

  /** @param {() => void} step */
  function later(step) {
    stop();
    retry = setTimeout(step, RETRY_MILLISECONDS);
  }

  async function drawAfresh() {
    stop();
    if (await redraw()) return;
    status.setLink("store lost");
    later(drawAfresh);
  }

  /** @param {{ mnemonic: string }[]} curves */
  function begin(curves) {
    isCatchingUp = true;
    status.setLink("up");
    if (data.mnemonics.some(([at, mnemonic]) => curves[at]?.mnemonic !== mnemonic)) later(drawAfresh);
  }

  /** @param {string[][]} rows */
  function take(rows) {
    const last = data.index === null ? NaN : indexOf(data.index);
    for (; known > 0 && rows.length > 0 && indexOf(rows[0][0]) === last; known -= 1) rows.shift();
    const wasCatchingUp = isCatchingUp;
    isCatchingUp = false;
    if (rows.length === 0) return;
    for (const [index] of rows) {
      data.rowsAtIndex = data.index !== null && indexOf(index) === indexOf(data.index) ? data.rowsAtIndex + 1 : 1;
      data.index = index;
    }
    element.hidden = false;
    const byItsTime = wasCatchingUp && plot?.data.byTime && data.index !== null;
    status.setAge(byItsTime ? Math.max(Date.now() / 1000 - indexOf(data.index ?? ""), 0) : 0);
    showLatest(element, rows);
    newRows += rows.length;
    const placed = rows.map((cells) => ({ at: indexOf(cells[0]), cells }));
    const mayExtend = plot && plot.rows.length >= LEAST_ROWS && newRows <= MAX_NEW_ROWS;
    if (!mayExtend || plot.hasGapBefore(placed.map((row) => row.at))) return void drawAfresh();
    all(section, ".latest-rows", HTMLTableElement).forEach((table) => appendTo(table, rows));
    all(section, ".total", HTMLElement).forEach((total) => (total.textContent = String(Number(total.textContent) + rows.length)));
    clipped += plot.extend(placed, data.slides);
    if (clipped > MAX_CLIPPED) void drawAfresh();
  }

  const ticking = setInterval(() => status.show(), 1000);
  document.addEventListener("visibilitychange", listen);
  section.addEventListener("replaced", () => {
    stop();
    clearInterval(ticking);
    document.removeEventListener("visibilitychange", listen);
  });
  status.setAge(data.age);
  listen();
}

/** The rows of an event, with each number spelled as it is stored. @param {string} json @returns {string[][]} */
function rowsOf(json) {
  /** @type {(name: string, value: unknown, context?: { source?: string }) => unknown} */
  const spelled = (_, value, context) => (typeof value === "number" ? (context?.source ?? String(value)) : value);
  /** @type {unknown[][]} */
  const rows = JSON.parse(json, spelled).rows;
  return rows.map((row) => row.map((cell) => (Array.isArray(cell) ? cell.join(" ") : String(cell ?? ""))));
}

/** A depth, or the seconds since 1970. A time without a zone is in UTC. @param {string} text @returns {number} */
function indexOf(text) {
  if (!Number.isNaN(Number(text))) return Number(text);
  return Date.parse(/(Z|[+-]\d\d:?\d\d)$/i.test(text) ? text : `${text}Z`) / 1000;
}

/** @param {HTMLElement} element @param {string[][]} rows */
function showLatest(element, rows) {
  for (const value of all(element, "[data-column]", HTMLElement)) {
    const cells = rows.map((row) => row[Number(value.dataset.column)]).filter((cell) => cell);
    value.textContent = cells.at(-1) ?? value.textContent;
  }
}

/** @param {HTMLTableElement} table @param {string[][]} rows */
function appendTo(table, rows) {
  const [body] = table.tBodies;
  const frame = table.parentElement ?? table;
  const isAtEnd = frame.scrollHeight - frame.scrollTop - frame.clientHeight < 40;
  const columns = all(table, "th", HTMLElement).map((heading) => Number(heading.dataset.column));
  for (const cells of rows.slice(-TABLE_ROWS)) {
    const row = body.insertRow();
    columns.forEach((at) => (row.insertCell().textContent = cells[at]));
  }
  while (body.rows.length > TABLE_ROWS) body.deleteRow(0);
  if (isAtEnd) frame.scrollTo(frame.scrollLeft, frame.scrollHeight);
}
