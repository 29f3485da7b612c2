import { searchBox } from "../components/filters.js";
import { live } from "../components/live.js";
import { operationEntry } from "../components/operation.js";
import { actionButton } from "../components/buttons.js";
import { pageHeader, panel } from "../components/page.js";
import { prose } from "../components/schema-tree.js";
import { emptyState } from "../components/states.js";
import { currentQuery, updateQuery } from "../lib/address.js";
import { get, save } from "../lib/api.js";
import { fill, h } from "../lib/dom.js";

/** @typedef {import("../components/schema-tree.js").Description} Description */

/**
 * @param {Description} root
 * @param {Description} operation
 */
function addressedEntry(root, operation) {
  const entry = operationEntry(root, operation);
  entry.open = currentQuery().get("operation") === operation.operationId;
  if (entry.open) requestAnimationFrame(() => entry.scrollIntoView({ block: "start" }));
  entry.querySelector("summary")?.addEventListener("click", () => {
    updateQuery({ operation: entry.open ? null : operation.operationId });
  });
  return entry;
}

/**
 * The operations in which all the words of the search occur, by their tags.
 * @param {Description} root
 */
function operationsFound(root) {
  const words = (currentQuery().get("q") ?? "").toLowerCase().split(/\s+/);
  const operations = Object.entries(root.paths)
    .flatMap(([path, methods]) =>
      Object.entries(methods).map(([method, own]) => ({ ...own, method, path })),
    )
    .filter(({ method, path, summary, tags }) =>
      words.every((word) => `${method} ${path} ${summary} ${tags}`.toLowerCase().includes(word)),
    );
  if (operations.length === 0) return emptyState("No operation matches", "Try fewer words.");
  const groups = [...Map.groupBy(operations, ({ tags }) => String(tags[0]))].sort();
  return groups.map(([tag, members]) =>
    panel(
      {
        title: tag,
        note: root.tags
          ?.find((/** @type {Description} */ one) => one.name === tag)
          ?.description.replaceAll("`", ""),
      },
      h(
        "div",
        members.map((operation) => addressedEntry(root, operation)),
      ),
    ),
  );
}

/** @param {Description} root */
function reference(root) {
  const found = h("div.stack", operationsFound(root));
  const search = searchBox("Search operations", (changes) => {
    updateQuery({ ...changes, operation: null });
    fill(found, operationsFound(root));
  });
  const base = ["Paths are under ", h("code", root.servers[0].url), ". "];
  return [h("p.lead", base, prose(root.info.description)), h("div.toolbar", search), found];
}

export function referenceView() {
  const load = () => get("/openapi.json");
  const saveDescription = async () =>
    save(new Blob([JSON.stringify(await load(), null, 1)]), "openapi.json");
  return [
    pageHeader({
      title: "API reference",
      actions: actionButton("Download openapi.json", saveDescription),
    }),
    live({ load, render: reference }),
  ];
}
