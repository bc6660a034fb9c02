// Redraws the plot when rows arrive. The server does the drawing: this only fetches the page again.

/** @param {HTMLElement} plot @param {string} url */
function follow(plot, url) {
  /** @type {EventSource | undefined} */
  let source;
  let isStale = false;
  let isDrawing = false;

  async function redraw() {
    isDrawing = true;
    while (isStale) {
      isStale = false;
      const start = performance.now();
      try {
        const html = await (await fetch(location.href)).text();
        const fresh = new DOMParser().parseFromString(html, "text/html").getElementById("plot");
        const scrolled = plot.querySelector(".tracks")?.scrollLeft ?? 0;
        if (fresh) {
          plot.replaceChildren(...fresh.childNodes);
          plot.dataset.position = fresh.dataset.position;
          plot.querySelector(".tracks")?.scrollTo(scrolled, 0);
        }
      } catch {
        isStale = !document.hidden;
      }
      // Each redraw reads the plotted range from the store, so a slow one is followed by a long rest.
      await new Promise((resolve) => setTimeout(resolve, Math.max(2000, 10 * (performance.now() - start))));
    }
    isDrawing = false;
  }

  /** @param {MessageEvent<string>} event */
  function notice(event) {
    if (event.type === "rows") plot.classList.add("growing");
    isStale ||= event.lastEventId !== plot.dataset.position;
    if (!isDrawing) void redraw();
  }

  // A tab that nobody looks at neither holds a connection nor has the store polled.
  function listenIfVisible() {
    source?.close();
    source = document.hidden ? undefined : new EventSource(url);
    source?.addEventListener("curves", notice);
    source?.addEventListener("rows", notice);
    source?.addEventListener("problem", listenIfVisible);
  }

  document.addEventListener("visibilitychange", listenIfVisible);
  listenIfVisible();
}

const plot = document.getElementById("plot");
if (plot?.dataset.live) follow(plot, plot.dataset.live);
