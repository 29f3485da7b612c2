// Brings shown elements in line with newly built ones, so that a refresh disturbs neither the
// focus, a text selection, a scroll position nor a click under way.
//
// Elements match when their tag and `data-key` do. The new element is then dropped, so its handlers
// must reach it through their event. One with a method `adopt` keeps its own content up to date.
import { nodesOf } from "./dom.js";

const HANDLERS = ["onclick", "onchange", "oninput"];
const SET_BY_USE = ["open", "aria-busy"];

/** @param {Node} node */
const keyOf = (node) => (node instanceof Element ? node.getAttribute("data-key") : null);

/**
 * @param {Node} a
 * @param {Node} b
 */
const match = (a, b) => a.nodeName === b.nodeName && keyOf(a) === keyOf(b);

/**
 * @param {Element} shown
 * @param {Element} next
 */
function copyAttributes(shown, next) {
  for (const name of shown.getAttributeNames())
    if (!SET_BY_USE.includes(name) && !next.hasAttribute(name)) shown.removeAttribute(name);
  for (const { name, value } of next.attributes)
    if (!SET_BY_USE.includes(name) && shown.getAttribute(name) !== value)
      shown.setAttribute(name, value);
  for (const name of HANDLERS) Reflect.set(shown, name, Reflect.get(next, name));
  if (shown instanceof HTMLInputElement) shown.checked = next.hasAttribute("checked");
}

/**
 * @param {Node} shown
 * @param {Node} next
 */
function update(shown, next) {
  if ("adopt" in shown && typeof shown.adopt === "function") {
    shown.adopt(next);
  } else if (shown instanceof Element && next instanceof Element) {
    copyAttributes(shown, next);
    morph(shown, [...next.childNodes]);
  } else if (shown.nodeValue !== next.nodeValue) {
    shown.nodeValue = next.nodeValue;
  }
}

/**
 * @param {Element} parent
 * @param {Content} content What it is to hold.
 */
export function morph(parent, content) {
  const waiting = [...parent.childNodes];
  for (const next of nodesOf(content)) {
    const index = waiting.findIndex((node) => match(node, next));
    if (index < 0) {
      parent.insertBefore(next, waiting[0] ?? null);
      continue;
    }
    for (const skipped of waiting.splice(0, index)) skipped.remove();
    update(/** @type {Node} */ (waiting.shift()), next);
  }
  for (const left of waiting) left.remove();
}
