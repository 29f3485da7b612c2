// One labelled control of a form. Its name is the path of its value in the request.
import { h } from "../lib/dom.js";

/** @typedef {{value: string | number, label: string, group?: string}} Choice */
/** @typedef {HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement} Control */

/**
 * @typedef {object} FieldOptions
 * @property {string | number | null} [value]
 * @property {unknown} [standard] What the server takes when the field is left empty.
 * @property {Content} [hint]
 * @property {boolean} [required]
 * @property {boolean} [wide] Takes a whole row.
 * @property {(text: string) => unknown} [parse] Throws a RangeError that says what is wrong.
 * @property {(Choice | string)[]} [choices] Makes it a menu.
 * @property {number} [rows] Makes it a text area.
 * @property {"file" | "password"} [type]
 */

/** @type {WeakMap<Element, (text: string) => unknown>} */
export const parsers = new WeakMap();
let fieldCount = 0;

/**
 * A menu. A value that is not among the choices is added, never swapped for another in silence.
 * @param {import("../lib/dom.js").Attributes} attributes
 * @param {(Choice | string)[]} given
 * @param {string | number | null} [value]
 */
export function menu(attributes, given, value) {
  const choices = given.map((item) =>
    typeof item === "string" ? { value: item, label: item } : item,
  );
  /** @param {Choice} choice */
  const isChosen = (choice) => String(choice.value) === String(value);
  if (value && !choices.some(isChosen)) choices.unshift({ value, label: String(value) });
  const groups = [...Map.groupBy(choices, (choice) => choice.group)].map(([label, members]) => {
    const options = members.map((choice) =>
      h("option", { value: choice.value, selected: isChosen(choice) }, choice.label),
    );
    return label ? h("optgroup", { label }, options) : options;
  });
  return h("select", attributes, groups);
}

/**
 * @param {import("../lib/dom.js").Attributes} attributes
 * @param {FieldOptions} options
 */
function controlOf(attributes, { value, standard, choices, rows, type }) {
  const placeholder = standard == null ? null : String(standard);
  if (choices) {
    const unset = placeholder ? [{ value: "", label: `${placeholder} (default)` }] : [];
    return menu(attributes, [...unset, ...choices], value);
  }
  if (rows) return h("textarea", { ...attributes, rows, placeholder }, value);
  const typing = { autocomplete: "off", spellcheck: "false", multiple: type === "file" };
  return h("input", { ...attributes, ...typing, type: type ?? "text", value, placeholder });
}

/**
 * @param {string} name
 * @param {Content} label
 * @param {FieldOptions} [options]
 */
export function field(name, label, options = {}) {
  const id = `field-${++fieldCount}`;
  const { required, parse, hint, wide } = options;
  const described = `${id}-error ${id}-hint`;
  const control = controlOf({ id, name, required, "aria-describedby": described }, options);
  if (parse) parsers.set(control, parse);
  return h(
    "div.field",
    { class: wide && "wide" },
    h("label", { for: id }, label),
    control,
    h("p.field-error", { id: `${id}-error` }),
    h("p.hint", { id: `${id}-hint` }, hint),
  );
}

/**
 * Strict, so that "0,002" or "2 %" is never taken for another number.
 * @param {string} text
 */
export function parseNumber(text) {
  const value = Number(text.replaceAll("−", "-"));
  if (/^[-+−]?(\d+\.?\d*|\.\d+)(e[-+−]?\d+)?$/i.test(text) && Number.isFinite(value)) return value;
  throw new RangeError(`“${text}” is not a number; write it like 0.002 or 2e-3`);
}

/**
 * Items with commas between them.
 * @param {string} text
 */
export const parseList = (text) =>
  text
    .split(",")
    .map((item) => item.trim())
    .filter(Boolean);

/** @type {typeof field} */
export const numberField = (name, label, options) =>
  field(name, label, { parse: parseNumber, ...options });

/**
 * @param {string} title
 * @param {Content[]} fields
 */
export const fieldGroup = (title, ...fields) =>
  h("fieldset", h("legend", title), h("div.fields", fields));

/**
 * Fields that most people leave alone, folded away.
 * @param {string} title
 * @param {Content[]} fields
 */
export const foldedFields = (title, ...fields) =>
  h("details.folded", h("summary", title), h("div.fields", fields));

export const priorityField = () =>
  numberField("priority", "Priority", { standard: 0, hint: "Higher goes first in the queue." });
