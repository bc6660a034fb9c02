// A plot that the server has drawn: where its rows are, and how it takes more of them.

import { all, one } from "./dom.js";

/**
 * An index is a depth, or seconds since 1970. The first cell of a row is its index as it is stored.
 * @typedef {{ at: number, until?: number, cells: string[] }} Row
 * @typedef {{ rows: Row[] }} Source
 * @typedef {{ source: number, cell: number, column: number, last: number | null, isDense: boolean, widestStep: number | null,
 *             left: number, right: number, isLogarithmic: boolean, isSet: boolean }} Trace
 * @typedef {{ byTime: boolean, low: number, high: number, step: number, sources: Source[], traces: Trace[] }} PlotData
 */

/** The size of a track in its own units. */
const SIZE = 1000;
const MAX_LABELS = 14;

/** A step this many times the others is a gap. */
const GAP = 10;

export class Plot {
  /** @param {HTMLElement} element */
  constructor(element) {
    this.element = element;
    /** @type {PlotData} */
    this.data = JSON.parse(element.dataset.plot ?? "");
    /** The rows of the page's own log. */
    this.rows = this.data.sources[0].rows;
    /** The indexes at the top and at the bottom. */
    this.top = this.data.low;
    this.bottom = this.data.high;
    this.tracks = one(element, ".tracks", HTMLElement);
    this.axis = one(element, ".index svg", SVGSVGElement);
  }

  /** How far down `index` is, from 0 to 1. @param {number} index @returns {number} */
  place(index) {
    return (index - this.top) / (this.bottom - this.top);
  }

  /** The index at a height in the window. @param {number} y @returns {number} */
  indexAt(y) {
    const box = this.axis.getBoundingClientRect();
    return this.top + Math.min(Math.max((y - box.top) / box.height, 0), 1) * (this.bottom - this.top);
  }

  /** The row of `source` at `index`, unless there is a gap. @param {Source} source @param {number} index @returns {Row | undefined} */
  rowAt(source, index) {
    const distance = (/** @type {Row} */ row) => Math.max(row.at - index, index - (row.until ?? row.at), 0);
    const { rows } = source;
    const nth = rows.reduce((best, row, place) => (distance(row) <= distance(rows[best]) ? place : best), 0);
    const nearest = rows.at(nth);
    if (!nearest) return undefined;
    const steps = [rows[nth - 1], rows[nth + 1]].filter((row) => row).map((row) => Math.abs(row.at - nearest.at));
    const reach = Math.max(nearest.until === undefined ? Math.min(...steps) : 0, (this.bottom - this.top) / 300);
    return distance(nearest) <= reach ? nearest : undefined;
  }

  /** Whether rows at these indexes leave a gap, after those that are drawn. @param {number[]} indexes @returns {boolean} */
  hasGapBefore(indexes) {
    const recent = this.rows.slice(-20).map((row) => row.at);
    const steps = (/** @type {number[]} */ list) => list.slice(1).map((at, nth) => Math.abs(at - list[nth]));
    return Math.max(...steps([...recent.slice(-1), ...indexes])) > GAP * Math.max(...steps(recent));
  }

  /**
   * An index as people type it, to about a thousandth of `span`.
   * @param {number} index @param {number} span @param {(value: number) => number} round @returns {string}
   */
  text(index, span, round) {
    if (this.data.byTime) {
      const unit = span < 10 ? 1 : 1000;
      return new Date(round((index * 1000) / unit) * unit).toISOString().replace("T", " ").replace(/(\.000)?Z/, "");
    }
    const digits = Math.min(Math.max(2 - Math.floor(Math.log10(span)), 0), 12);
    return String(Number((round(Number((index * 10 ** digits).toPrecision(15))) / 10 ** digits).toFixed(digits)));
  }

  /**
   * Draws more rows, each with a cell for every column of the log. With `slides`, as many old ones leave.
   * @param {{ at: number, cells: string[] }[]} rows @param {boolean} slides
   * @returns {number} how many of their values are off a scale that nobody has set
   */
  extend(rows, slides) {
    const lines = all(this.element, ".curve", SVGPathElement);
    const clips = all(this.element, ".clips", SVGPathElement);
    const own = this.data.traces.filter((trace) => trace.source === 0).sort((a, b) => a.cell - b.cell);
    let clipped = 0;
    this.data.traces.forEach((trace, nth) => {
      if (trace.source !== 0) return;
      const { line, marks, count } = this.#draw(trace, rows);
      lines[nth].setAttribute("d", lines[nth].getAttribute("d") + line);
      clips[nth].setAttribute("d", clips[nth].getAttribute("d") + marks);
      if (count > 0) all(this.element, ".clipped", HTMLElement)[nth].hidden = false;
      if (!trace.isSet) clipped += count;
    });
    for (const { at, cells } of rows) this.rows.push({ at, cells: [cells[0], ...own.map((trace) => cells[trace.column])] });
    const ends = rows.map((row) => row.at);
    if (slides) {
      this.rows.splice(0, rows.length);
      this.#show(this.rows.map((row) => row.at));
    } else {
      const count = one(this.element, ".rows", HTMLElement);
      count.textContent = String(Number(count.textContent) + rows.length);
      this.#show([this.top, this.bottom, ...ends]);
    }
    this.element.dispatchEvent(new Event("extended"));
    return clipped;
  }

  /** @param {Trace} trace @param {{ at: number, cells: string[] }[]} rows @returns {{ line: string, marks: string, count: number }} */
  #draw(trace, rows) {
    const along = trace.isLogarithmic ? Math.log10 : (/** @type {number} */ value) => value;
    const drawn = { line: "", marks: "", count: 0 };
    for (const { at, cells } of rows) {
      const value = cells[trace.column] === "" ? NaN : Number(cells[trace.column]);
      const isJoined = trace.last !== null && Math.abs(at - trace.last) <= (trace.widestStep ?? Infinity);
      if (!Number.isFinite(value)) {
        if (trace.isDense) trace.last = null;
        continue;
      }
      trace.last = at;
      const within = Math.min(Math.max(value, Math.min(trace.left, trace.right)), Math.max(trace.left, trace.right));
      const x = (SIZE * (along(within) - along(trace.left))) / (along(trace.right) - along(trace.left));
      const point = `${x.toFixed(0)} ${this.#y(at).toFixed(1)}`;
      drawn.line += isJoined ? `L${point}` : `M${point}L${point}`;
      if (within !== value) {
        drawn.marks += `M${point}h0`;
        drawn.count += 1;
      }
    }
    return drawn;
  }

  /** The height of `index` in the units in which the server has drawn. @param {number} index @returns {number} */
  #y(index) {
    return (SIZE * (index - this.data.low)) / (this.data.high - this.data.low);
  }

  /** Fits the tracks and the labels to these indexes. @param {number[]} indexes */
  #show(indexes) {
    const [top, bottom] = [Math.min(...indexes), Math.max(...indexes)];
    if (top === bottom) return;
    [this.top, this.bottom] = [top, bottom];
    let step = this.data.step;
    while ((bottom - top) / step > MAX_LABELS) step *= 2;
    const first = Math.ceil(top / step);
    const ticks = Array.from({ length: Math.floor(bottom / step) - first + 1 }, (_, nth) => (first + nth) * step);
    for (const svg of all(this.element, ".track svg", SVGSVGElement)) {
      svg.setAttribute("viewBox", `0 ${this.#y(top)} ${SIZE} ${this.#y(bottom) - this.#y(top)}`);
      one(svg, ".across", SVGPathElement).setAttribute("d", ticks.map((tick) => `M0 ${this.#y(tick)}H${SIZE}`).join(""));
    }
    this.axis.replaceChildren(
      ...ticks.map((tick, nth) => {
        const label = document.createElementNS("http://www.w3.org/2000/svg", "text");
        label.setAttribute("x", "90%");
        label.setAttribute("y", `${100 * this.place(tick)}%`);
        label.textContent = this.data.byTime ? timeLabel(tick, ticks[nth - 1], step) : String(Number(tick.toPrecision(10)));
        return label;
      }),
    );
  }
}

/** A day is named where it changes. @param {number} time @param {number | undefined} before @param {number} step @returns {string} */
function timeLabel(time, before, step) {
  const date = new Date(time * 1000);
  const iso = date.toISOString();
  if (step >= 86400) return iso.slice(0, 10);
  if (before !== undefined && Math.floor(before / 86400) === Math.floor(time / 86400)) return iso.slice(11, step < 60 ? 19 : 16);
  return `${date.toLocaleDateString("en-GB", { day: "numeric", month: "short", timeZone: "UTC" })} ${iso.slice(11, 16)}`;
}
