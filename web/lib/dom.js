// Builds elements. Strings always become text, never markup.

/** @typedef {string | number | boolean | null | undefined | ((event: any) => unknown)} Attribute */
/** @typedef {{[name: string]: Attribute}} Attributes */

/**
 * @param {Content} content
 * @returns {Node[]}
 */
export function nodesOf(content) {
  if (Array.isArray(content)) return content.flatMap(nodesOf);
  if (content == null || typeof content === "boolean" || content === "") return [];
  return [content instanceof Node ? content : new Text(String(content))];
}

/**
 * @param {Element} element
 * @param {Content[]} content
 */
export function fill(element, ...content) {
  element.replaceChildren(...nodesOf(content));
}

/**
 * @template {Element} E
 * @param {E} element
 * @param {string[]} classes
 * @param {(Attributes | Content)[]} parts
 */
function build(element, classes, parts) {
  const hasAttributes = parts[0]?.constructor === Object;
  const attributes = /** @type {Attributes} */ (hasAttributes ? parts.shift() : {});
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") Object.assign(element, { [name]: value });
    else if (value === true) element.setAttribute(name, "");
    else if (value != null && value !== false) element.setAttribute(name, String(value));
  }
  element.classList.add(...classes);
  fill(element, /** @type {Content[]} */ (parts));
  return element;
}

/**
 * An HTML element, as in `h("a.button", { href }, "Open")`. A function is an event handler.
 * @template {string} Selector
 * @param {Selector} selector A tag and its classes.
 * @param {(Attributes | Content)[]} parts Optional attributes, then the content.
 */
export function h(selector, ...parts) {
  const [tag, ...classes] = selector.split(".");
  return /** @type {ElementOf<Selector>} */ (build(document.createElement(tag), classes, parts));
}

/**
 * An SVG element, written like those of `h`.
 * @param {string} selector
 * @param {(Attributes | Content)[]} parts
 */
export function svg(selector, ...parts) {
  const [tag, ...classes] = selector.split(".");
  return build(document.createElementNS("http://www.w3.org/2000/svg", tag), classes, parts);
}
