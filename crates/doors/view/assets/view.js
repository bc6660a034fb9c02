// Adds the handling to a page that the server has drawn. Every page works without it.

import { handleControls } from "./controls.js";
import { addCursor } from "./cursor.js";
import { all, one, parse } from "./dom.js";
import { follow } from "./live.js";
import { Plot } from "./plot.js";
import { handleUpload } from "./upload.js";

/** @param {HTMLElement} section */
function handlePlots(section) {
  const plots = all(section, ".plot", HTMLElement).map((element) => new Plot(element));
  plots.forEach((plot) => addCursor(plot, section.dataset.zoom ?? "?"));
  section.querySelector(".latest-rows")?.parentElement?.scrollTo(0, 1e6);
  for (const live of all(section, "[data-live]", HTMLElement)) follow(live, plots[0], redraw);
}

/** Has the server draw the plot afresh, and tells whether it has. @returns {Promise<boolean>} */
async function redraw() {
  const section = document.getElementById("plot");
  if (!section) return false;
  const answer = await fetch(location.href).catch(() => undefined);
  const html = answer?.ok ? await answer.text().catch(() => "") : "";
  const page = parse(html);
  if (!page.getElementById("plot")) return false;
  const fresh = one(page, "#plot", HTMLElement);
  const scrolled = section.querySelector(".tracks")?.scrollLeft ?? 0;
  section.dispatchEvent(new Event("replaced"));
  section.replaceWith(fresh);
  document.getElementById("quality")?.replaceWith(page.getElementById("quality") ?? "");
  fresh.querySelector(".tracks")?.scrollTo(scrolled, 0);
  handlePlots(fresh);
  return true;
}

document.documentElement.classList.add("scripted");
all(document, "#plot", HTMLElement).forEach(handlePlots);
all(document, "form.controls", HTMLFormElement).forEach(handleControls);
all(document, "form.upload", HTMLFormElement).forEach((form) => handleUpload(form, redraw));
