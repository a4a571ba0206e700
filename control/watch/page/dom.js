// Makes elements. A string is only ever a text node or an attribute's value, and never markup.

/** @typedef {Record<string, string | number>} Attributes */
/** @typedef {Node | string} Child */

/**
 * @template {Element} T
 * @param {T} element @param {Attributes} attributes @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, `${value}`);
  element.append(...children);
  return element;
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function html(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {number} x @param {number} y @param {string} anchor @param {string} text */
export function label(x, y, anchor, text, style = "") {
  return svg("text", {x, y, "text-anchor": anchor, class: style}, text);
}

/** @param {string} selector Of an element that index.html has. */
export function find(selector) {
  return /** @type {HTMLElement} */ (document.querySelector(selector));
}

/** @param {string} why */
export function empty(why) {
  return html("p", {class: "empty"}, why);
}

/**
 * Makes an element's children like the given ones, and keeps those that it can. So a selection, a
 * tooltip and a scrolled list all outlast an update.
 * @param {Element} parent @param {Node[]} wanted
 */
export function update(parent, wanted) {
  const present = [...parent.childNodes];
  present.slice(wanted.length).forEach((node) => node.remove());
  wanted.forEach((node, index) => {
    const old = present[index];
    if (!old) parent.append(node);
    else if (old.isEqualNode(node)) return;
    else if (isAlike(old, node)) update(/** @type {Element} */ (old), [...node.childNodes]);
    else old.replaceWith(node);
  });
}

/** @param {Node} left @param {Node} right */
function isAlike(left, right) {
  return left instanceof Element && left.cloneNode().isEqualNode(right.cloneNode());
}
