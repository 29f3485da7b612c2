import { h } from "../lib/dom.js";
import { plain } from "../lib/format.js";
import { field, numberField } from "./field.js";
import { facts, panel } from "./page.js";

/** @param {Api["Architecture"]["hyperparameters"][number]} hyperparameter */
export function hyperparameterField({ name, type, default: standard, description, choices }) {
  const path = `hyperparameters.${name}`;
  const options = { standard, hint: description };
  const label = h("code", name);
  if (type === "string") return field(path, label, { ...options, choices });
  if (type !== "boolean") return numberField(path, label, options);
  const parse = (/** @type {string} */ text) => text === "true";
  return field(path, label, { ...options, choices: ["true", "false"], parse });
}

/**
 * @param {string} title
 * @param {Record<string, unknown>} values
 */
export const hyperparameterPanel = (title, values) =>
  panel(
    title,
    facts(Object.fromEntries(Object.entries(values).map(([name, value]) => [name, plain(value)]))),
  );
