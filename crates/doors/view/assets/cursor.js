// The cursor that shows every track's value, and the zoom, by pointer and by keyboard.

import { add, all, one } from "./dom.js";

/** A shorter drag, in pixels, is a click. */
const LEAST_DRAG = 8;

/** How many rows each key moves by. @type {Record<string, number | undefined>} */
const MOVES = { ArrowUp: -1, ArrowDown: 1, PageUp: -25, PageDown: 25, Home: -Infinity, End: Infinity };

/** @param {import("./plot.js").Plot} plot @param {string} zoomUrl to which a range is added */
export function addCursor(plot, zoomUrl) {
  const { element, tracks } = plot;
  const band = add(element, "div", "selection");
  const line = add(element, "div", "cursor");
  const label = add(line, "span", "");
  const spoken = add(element, "p", "unseen");
  spoken.role = "status";
  const values = all(element, ".value", HTMLElement);
  /** The index of the cursor, and that at which a selection began. @type {number | undefined} */
  let index, /** @type {number | undefined} */ anchor;
  let pressedAt = 0;

  /** @param {number | undefined} at @param {number | undefined} from */
  function show(at, from) {
    [index, anchor] = [at, from];
    element.classList.toggle("pointed", at !== undefined);
    line.hidden = at === undefined;
    band.hidden = at === undefined || from === undefined;
    if (at === undefined) return values.forEach((value) => (value.textContent = ""));

    const rows = plot.data.sources.map((source) => plot.rowAt(source, at));
    plot.data.traces.forEach((trace, nth) => (values[nth].textContent = rows[trace.source]?.cells[trace.cell] || "–"));
    label.textContent = rows[0]?.cells[0] ?? plot.text(at, plot.bottom - plot.top, Math.round);
    const box = plot.axis.getBoundingClientRect();
    const y = (/** @type {number} */ value) => box.top - element.getBoundingClientRect().top + plot.place(value) * box.height;
    line.style.top = `${y(rows[0] && rows[0].until === undefined ? rows[0].at : at)}px`;
    band.style.top = `${y(Math.min(at, from ?? at))}px`;
    band.style.height = `${Math.abs(y(at) - y(from ?? at))}px`;
  }

  function zoom() {
    if (index === undefined || anchor === undefined || index === anchor) return;
    const [low, high] = [Math.min(index, anchor), Math.max(index, anchor)];
    const range = { start: plot.text(low, high - low, Math.floor), end: plot.text(high, high - low, Math.ceil) };
    location.assign(`${zoomUrl}&${new URLSearchParams(range)}`);
  }

  /** @param {number} count @param {boolean} selects */
  function move(count, selects) {
    const places = plot.rows.map((row) => (row.at + (row.until ?? row.at)) / 2).sort((a, b) => a - b);
    const from = index;
    const ahead = from === undefined ? places : places.filter((at) => (count > 0 ? at > from : at < from));
    const to = ahead.at(Math.max(Math.min(count > 0 ? count - 1 : count, ahead.length - 1), -ahead.length)) ?? from;
    show(to, selects ? (anchor ?? from ?? to) : undefined);
    const names = all(element, ".legend strong", HTMLElement);
    spoken.textContent = [label.textContent, ...values.map((value, nth) => `${names[nth].textContent} ${value.textContent}`)].join(", ");
  }

  tracks.addEventListener("pointerdown", (event) => {
    const isOnPlot = event.button === 0 && event.target instanceof Element && event.target.closest("svg");
    if (!isOnPlot) return;
    pressedAt = event.clientY;
    tracks.setPointerCapture(event.pointerId);
    show(plot.indexAt(event.clientY), plot.indexAt(event.clientY));
  });
  tracks.addEventListener("pointermove", (event) => {
    show(plot.indexAt(event.clientY), tracks.hasPointerCapture(event.pointerId) ? anchor : undefined);
  });
  tracks.addEventListener("pointerup", (event) => {
    if (Math.abs(event.clientY - pressedAt) >= LEAST_DRAG) zoom();
    show(index, undefined);
  });
  tracks.addEventListener("pointercancel", () => show(undefined, undefined));
  // A finger leaves as soon as it is lifted, and the values should stay.
  tracks.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && show(undefined, undefined));
  tracks.addEventListener("blur", () => show(undefined, undefined));
  tracks.addEventListener("keydown", (event) => {
    const count = MOVES[event.key];
    if (count !== undefined) move(count, event.shiftKey);
    else if (event.key === "Enter") zoom();
    else if (event.key === "Escape") show(undefined, undefined);
    else return;
    event.preventDefault();
  });
  element.addEventListener("extended", () => show(index !== undefined && index >= plot.top ? index : undefined, anchor));

  show(undefined, undefined);
  one(element, ".help", HTMLElement).textContent = matchMedia("(pointer: coarse)").matches
    ? "Tap for values. Drag along the index to zoom."
    : "Drag to zoom. By keyboard: arrows move, Shift selects, Enter zooms.";
  all(element, ".more", HTMLElement).forEach((hint) => tellOfHiddenTracks(tracks, hint));
}

/** @param {HTMLElement} tracks @param {HTMLElement} hint */
function tellOfHiddenTracks(tracks, hint) {
  function tell() {
    const edge = tracks.getBoundingClientRect().right + 2;
    const count = all(tracks, ".track", HTMLElement).filter((track) => track.getBoundingClientRect().right > edge).length;
    hint.classList.toggle("needed", tracks.scrollWidth > tracks.clientWidth + 2);
    hint.textContent = count === 0 ? "← The other tracks" : `${count} more ${count === 1 ? "track" : "tracks"} →`;
  }
  tracks.addEventListener("scroll", tell);
  new ResizeObserver(tell).observe(tracks);
}
