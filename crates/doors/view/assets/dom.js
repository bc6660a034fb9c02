// Small helpers for the other scripts.

/**
 * The first element in `root` that matches. The server has rendered it, so its absence is a fault.
 * @template {Element} T
 * @param {ParentNode} root @param {string} selector @param {new () => T} type
 * @returns {T}
 */
export function one(root, selector, type) {
  const element = root.querySelector(selector);
  if (!(element instanceof type)) throw new Error(`The page has no ${selector}.`);
  return element;
}

/**
 * @template {Element} T
 * @param {ParentNode} root @param {string} selector @param {new () => T} type
 * @returns {T[]}
 */
export function all(root, selector, type) {
  return /** @type {T[]} */ ([...root.querySelectorAll(selector)].filter((element) => element instanceof type));
}

/** @param {Element} parent @param {string} tag @param {string} className @returns {HTMLElement} */
export function add(parent, tag, className) {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }));
}

/** @param {string} html @returns {Document} */
export function parse(html) {
  return new DOMParser().parseFromString(html, "text/html");
}
