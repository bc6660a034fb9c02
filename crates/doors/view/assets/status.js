// Says whether a log is live: only while its store answers and its rows keep coming.

import { one } from "./dom.js";

/** A log that has had no row for this many seconds is quiet. */
const QUIET_AFTER = 600;

/** @typedef {"connecting" | "up" | "store lost" | "gateway lost"} Link */

export class Status {
  /** @type {Link} */
  #link = "connecting";
  #detail = "";
  /** When the last row came, by this machine's clock. @type {number | undefined} */
  #lastRow;
  #opened = Date.now();
  #element;

  /** @param {HTMLElement} element */
  constructor(element) {
    this.#element = element;
  }

  /** @param {Link} link @param {string} detail */
  setLink(link, detail = "") {
    [this.#link, this.#detail] = [link, detail];
    this.show();
  }

  /** @param {number | null} seconds */
  setAge(seconds) {
    if (seconds !== null) this.#lastRow = Date.now() - 1000 * seconds;
    this.show();
  }

  show() {
    const age = (Date.now() - (this.#lastRow ?? this.#opened)) / 1000;
    const hasHadRow = this.#lastRow !== undefined;
    const whileUp = age >= QUIET_AFTER ? "Quiet" : hasHadRow ? "Live" : "Waiting for rows";
    const states = { connecting: "Connecting", up: whileUp, "store lost": "Store lost", "gateway lost": "No connection" };
    const state = one(this.#element, ".state", HTMLElement);
    // It is read aloud whenever it is set.
    if (state.textContent !== states[this.#link]) state.textContent = states[this.#link];
    this.#element.dataset.state = states[this.#link];
    one(this.#element, ".age", HTMLElement).textContent = hasHadRow ? `Last row ${duration(age)} ago` : `None for ${duration(age)}`;
    one(this.#element, ".cause", HTMLElement).textContent = this.#detail;
  }
}

/** @param {number} seconds @returns {string} */
function duration(seconds) {
  if (seconds < 120) return `${Math.floor(seconds)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86400)} days`;
}
