// One operation of the API description, folded to a line.
import { h } from "../lib/dom.js";
import { prose, resolved, schemaField, schemaTree } from "./schema-tree.js";

/** @typedef {import("./schema-tree.js").Description} Description */

/**
 * @param {Description} root
 * @param {Description} message A request body or a response.
 */
const bodies = (root, { content = {} }) =>
  Object.entries(content).map(([mediaType, { schema }]) => [
    h("p.note", h("code", mediaType), " ", prose(resolved(root, schema).description)),
    schemaTree(root, schema),
  ]);

/**
 * A curl command, with the example of the body if the description has one.
 * @param {Description} root
 * @param {Description} operation
 */
function curlCommand(root, { method, path, requestBody }) {
  const url = new URL("api/v1", location.href).href + path.replace(/\{(\w+)\}/g, "$$$1");
  const schema = requestBody?.content["application/json"]?.schema;
  const example = schema && resolved(root, schema).examples?.[0];
  if (requestBody?.required && !example) return null;
  const words = [`curl${method === "get" ? "" : ` -X ${method.toUpperCase()}`} "${url}"`];
  if (example)
    words.push(
      "-H 'Content-Type: application/json'",
      `-d '${JSON.stringify(example).replaceAll("'", "'\\''")}'`,
    );
  return h("pre", words.join(" \\\n  "));
}

/**
 * @param {Description} root
 * @param {Description} operation
 */
function particulars(root, operation) {
  const { description, parameters = [], requestBody, responses } = operation;
  /** @param {Description} given */
  const parameter = (given) => {
    const { name, in: place, required, schema, description: words } = resolved(root, given);
    const described = words ? { ...schema, description: words } : schema;
    return schemaField(root, name, described, `${place}${required ? ", required" : ""}`);
  };
  const replies = Object.entries(responses).map(([status, given]) => {
    const reply = resolved(root, given);
    const title = [
      status === "default" ? "Failure" : `Reply ${status}`,
      " ",
      h("span", prose(reply.description)),
    ];
    return h("details", { open: status !== "default" }, h("summary", title), bodies(root, reply));
  });
  return h(
    "div.particulars",
    description && h("p", prose(description)),
    curlCommand(root, operation),
    h(
      "div.columns.even",
      h(
        "div",
        parameters.length > 0 && [h("h3", "Parameters"), h("ul.schema", parameters.map(parameter))],
        requestBody && [h("h3", "Request body"), bodies(root, resolved(root, requestBody))],
      ),
      h("div", replies),
    ),
  );
}

/**
 * @param {Description} root
 * @param {Description} operation With its `method` and `path` added.
 */
export function operationEntry(root, operation) {
  const { method, path, summary, operationId } = operation;
  const entry = h(
    "details.operation",
    { "data-operation": operationId },
    h(
      "summary",
      h(`span.method.${method}`, method.toUpperCase()),
      h("code", path),
      h("span.quiet", summary),
      h("span.chip", { title: "The scope that a token needs" }, operation["x-scope"]),
    ),
  );
  entry.addEventListener("toggle", () => entry.append(particulars(root, operation)), {
    once: true,
  });
  return entry;
}
