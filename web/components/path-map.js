import { h } from "../lib/dom.js";

/**
 * Which paths survive: a row for each stage, and a column for each path of the full network.
 * @param {Api["Campaign"]} campaign
 */
export function pathMap({ stages, selected_stage: selected }) {
  const layers = [...Map.groupBy(stages[0].paths, (path) => path.layer)];
  const paths = layers.flatMap(([, members]) => members);
  const firsts = new Set(layers.map(([, [first]]) => first));

  /**
   * @param {Api["Stage"]} stage
   * @param {Api["ProductPath"]} path
   */
  function cell(stage, path) {
    const kept = stage.paths.some(({ name }) => name === path.name);
    const fate = kept ? "kept" : stage.removed.includes(path.name) ? "removed" : "gone";
    const title = `${path.name}: ${fate}`;
    return h("td", { class: firsts.has(path) && "first" }, h(`i.${fate}`, { title, role: "img" }));
  }

  const orders = paths.map((path) =>
    h(
      "th",
      { scope: "col", class: firsts.has(path) && "first" },
      [path.l_in, path.l_filter, path.l_out].map((order) => h("div", order)),
    ),
  );
  const rows = stages.map((stage) =>
    h(
      "tr",
      { class: stage.stage === selected && "marked" },
      h("th", { scope: "row" }, `Stage ${stage.stage}`),
      paths.map((path) => cell(stage, path)),
    ),
  );
  const layerNames = layers.map(([layer, { length }]) =>
    h("th.first.layer", { colspan: length }, layer),
  );
  const orderNames = h(
    "th",
    ["Input order", "Filter order", "Output order"].map((name) => h("div", name)),
  );
  const key = Object.entries({
    kept: "Kept",
    removed: "Removed at this stage",
    gone: "Removed before",
  });
  return h(
    "div.path-map",
    h(
      "div.legend",
      key.map(([fate, text]) => h("span", h(`i.${fate}`), text)),
    ),
    h(
      "div.table",
      h(
        "table",
        h("thead", h("tr", h("td"), layerNames), h("tr", orderNames, orders)),
        h("tbody", rows),
      ),
    ),
  );
}
