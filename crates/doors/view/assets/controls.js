// The form above a plot: a search among the curves, and a tidy address.

import { all, one } from "./dom.js";

/** @param {HTMLFormElement} form */
export function handleControls(form) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const filled = [...new FormData(form)].map(([name, value]) => [name, String(value)]).filter(([, value]) => value);
    location.assign(`?${new URLSearchParams(filled)}`);
  });
  all(form, ".picker", HTMLDetailsElement).forEach(handlePicker);
}

/** @param {HTMLDetailsElement} picker */
function handlePicker(picker) {
  const search = one(picker, "[type=search]", HTMLInputElement);
  const clear = one(picker, "[type=button]", HTMLButtonElement);
  const labels = all(picker, ".choices label", HTMLLabelElement);
  search.hidden = clear.hidden = false;
  search.addEventListener("input", () => {
    const words = search.value.toLowerCase().split(/\s+/);
    for (const label of labels) label.hidden = !words.every((word) => label.textContent.toLowerCase().includes(word));
  });
  clear.addEventListener("click", () => {
    for (const box of all(picker, "[name=mnemonic]", HTMLInputElement)) box.checked = false;
  });
}
