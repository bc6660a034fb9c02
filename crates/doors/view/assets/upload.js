// Checks a file as soon as it is picked or a choice is made, and shows the progress of its upload.

import { all, one, parse } from "./dom.js";

/** @param {HTMLFormElement} form @param {() => Promise<boolean>} redraw */
export function handleUpload(form, redraw) {
  const file = one(form, "[type=file]", HTMLInputElement);
  const outcome = one(form, "#outcome", HTMLElement);
  const progress = one(form, "progress", HTMLProgressElement);
  const stage = one(form, ".stage", HTMLElement);
  const untouched = [...outcome.childNodes].map((node) => node.cloneNode(true));
  /** @type {XMLHttpRequest | undefined} */
  let checking;

  /** @param {boolean} isDryRun */
  function send(isDryRun) {
    checking?.abort();
    const body = new FormData();
    for (const [name, value] of new FormData(form)) if (value) body.append(name, value);
    if (isDryRun) body.append("dryRun", "true");
    const request = new XMLHttpRequest();
    checking = isDryRun ? request : undefined;
    request.upload.addEventListener("progress", (event) => {
      progress.value = event.loaded / event.total;
      stage.textContent = `Sending, ${Math.floor(100 * progress.value)} %`;
    });
    request.upload.addEventListener("load", () => {
      progress.removeAttribute("value");
      stage.textContent = isDryRun ? "Checking…" : "Writing to the store…";
    });
    request.addEventListener("load", () => show(parse(request.responseText), request.status));
    request.addEventListener("error", () => {
      setBusy(false, false);
      stage.textContent = `The connection was lost. ${isDryRun ? "" : "Reload the page to see what was written."}`;
    });
    setBusy(true, !isDryRun);
    request.open("POST", location.pathname);
    request.send(body);
  }

  /** @param {boolean} isBusy @param {boolean} isWriting */
  function setBusy(isBusy, isWriting) {
    progress.hidden = !isBusy;
    progress.value = 0;
    stage.textContent = "";
    for (const control of [file, ...all(form, "button", HTMLButtonElement)]) control.disabled = isWriting;
  }

  /** @param {Document} page @param {number} status */
  function show(page, status) {
    setBusy(false, false);
    const focused = document.activeElement?.getAttribute("name");
    const [written, checked] = [page.getElementById("written"), page.getElementById("outcome")];
    if (written) {
      form.reset();
      outcome.replaceChildren(written);
      void redraw();
    } else if (checked) {
      const opened = all(outcome, "details", HTMLDetailsElement).map((details) => details.open);
      outcome.replaceChildren(...checked.childNodes);
      all(outcome, "details", HTMLDetailsElement).forEach((details, nth) => (details.open ||= opened[nth]));
      all(outcome, "[name]", HTMLElement).find((field) => field.getAttribute("name") === focused)?.focus();
    } else {
      outcome.querySelectorAll(".problem, .checked").forEach((earlier) => earlier.remove());
      outcome.prepend(page.querySelector(".problem") ?? `The answer was HTTP ${status}.`);
    }
  }

  form.addEventListener("change", (event) => {
    // The choices for one file say nothing about the next.
    if (event.target === file) outcome.replaceChildren(...untouched.map((node) => node.cloneNode(true)));
    if (file.files?.length) send(true);
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    send(event.submitter?.getAttribute("name") === "dryRun");
  });
}
