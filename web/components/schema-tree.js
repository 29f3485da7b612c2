// A JSON schema of the API description as a list of fields, with the nested ones folded.
import { h } from "../lib/dom.js";
import { plain } from "../lib/format.js";

/** @typedef {Record<string, any>} Description Any part of openapi.json. */

/**
 * Follows a `$ref`. What stands beside it wins.
 * @param {Description} root
 * @param {Description} part
 * @returns {Description}
 */
export function resolved(root, { $ref, ...own }) {
  if (!$ref) return own;
  const [, , section, name] = $ref.split("/");
  return { ...resolved(root, root.components[section][name]), ...own };
}

/**
 * Words, with those between backticks as code.
 * @param {string} [text]
 */
export const prose = (text = "") =>
  text.split("`").map((part, index) => (index % 2 ? h("code", part) : part));

/**
 * @param {Description} root
 * @param {Description} given
 * @returns {string}
 */
function typeName(root, given) {
  const { type = "any", oneOf, items, enum: values, minItems, maxItems } = resolved(root, given);
  if (oneOf)
    return [...new Set(oneOf.map((/** @type {Description} */ one) => typeName(root, one)))].join(
      " | ",
    );
  if (values)
    return values.map((/** @type {unknown} */ value) => JSON.stringify(value)).join(" | ");
  if (!items) return [type].flat().join(" | ");
  const [, item, inner] = /** @type {string[]} */ (
    typeName(root, items).match(/^(.*?)((?:\[\d*\])*)$/)
  );
  const length = minItems && minItems === maxItems ? minItems : "";
  return `${item.includes(" | ") && !item.startsWith("(") ? `(${item})` : item}[${length}]${inner}`;
}

/** @param {Description} schema */
function limitsOf({ default: standard, minimum, exclusiveMinimum, maximum, pattern }) {
  return [
    standard !== undefined && `default ${JSON.stringify(standard)}`,
    minimum !== undefined && `≥ ${plain(minimum)}`,
    exclusiveMinimum !== undefined && `> ${plain(exclusiveMinimum)}`,
    maximum < Number.MAX_SAFE_INTEGER && `≤ ${plain(maximum)}`,
    pattern,
  ]
    .filter(Boolean)
    .join(", ");
}

/**
 * The objects with fields that a schema holds: itself, its items, its values or its alternatives.
 * @param {Description} root
 * @param {Description} given
 * @returns {Description[]}
 */
function objectsIn(root, given) {
  const schema = resolved(root, given);
  if (schema.properties) return [schema];
  const parts = [schema.items, schema.additionalProperties, ...(schema.oneOf ?? [])];
  return parts.filter((part) => part instanceof Object).flatMap((part) => objectsIn(root, part));
}

/**
 * @param {Description} root
 * @param {string} name
 * @param {Description} given
 * @param {string | false} remark Such as "required".
 * @returns {HTMLElement}
 */
export function schemaField(root, name, given, remark) {
  const schema = resolved(root, given);
  const heading = [
    h("code.name", name),
    h("span.type", typeName(root, schema)),
    remark && h("span.remark", remark),
    h("span.type", limitsOf(schema)),
    schema.description && h("p", prose(schema.description)),
  ];
  if (objectsIn(root, schema).length === 0) return h("li", h("div.entry", heading));
  const nested = h("details", h("summary.entry", heading));
  nested.addEventListener("toggle", () => nested.append(...schemaTree(root, schema)), {
    once: true,
  });
  return h("li", nested);
}

/**
 * @param {Description} root
 * @param {Description} schema
 */
export const schemaTree = (root, schema) =>
  objectsIn(root, schema).map(({ properties, required = [] }) =>
    h(
      "ul.schema",
      Object.entries(properties).map(([name, field]) =>
        schemaField(root, name, field, required.includes(name) && "required"),
      ),
    ),
  );
