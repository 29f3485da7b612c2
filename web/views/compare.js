import { linkButton } from "../components/buttons.js";
import { live, paceOf } from "../components/live.js";
import { EPOCH_AXIS, LOSS_AXIS, loadLossCurves } from "../components/loss-curves.js";
import { columns, facts, linkTo, pageHeader, panel } from "../components/page.js";
import { INKS, plot } from "../components/plot.js";
import { emptyState, warningList } from "../components/states.js";
import { table } from "../components/table.js";
import { currentQuery } from "../lib/address.js";
import { get } from "../lib/api.js";
import { h } from "../lib/dom.js";
import { figure, plain } from "../lib/format.js";

/** @typedef {Api["ComparedValues"] & {best_run_id?: number | null}} Row */

/** @param {number} index Of a run. */
const inkOf = (index) => (index % INKS) + 1;

/** @param {unknown} value A hash is cut short. */
const settingText = (value) => plain(value).replace(/^([\da-f]{12})[\da-f]{52}$/, "$1");

/** @param {string[]} ids */
async function loadComparison(ids) {
  const comparison = await get("/runs/compare", { id: ids });
  return {
    ...comparison,
    curves: await Promise.all(comparison.runs.map(({ id }) => loadLossCurves(id))),
  };
}

/**
 * @param {Api["Run"][]} runs
 * @param {Row[]} rows
 * @param {(value: any) => string} write
 * @param {(row: Row) => boolean} [marked]
 */
function sideBySide(runs, rows, write, marked) {
  const runColumns = runs.map((run, index) => ({
    title: [h(`i.swatch.dots.ink-${inkOf(index)}`), linkTo("run", run.id, run.name)],
    style: "numeric clipped",
    cell: (/** @type {Row} */ { values, best_run_id: best }) =>
      best === run.id
        ? h("strong.best", { title: "The lowest" }, write(values[index]))
        : write(values[index]),
  }));
  const names = { title: "Name", style: "row-name", cell: (/** @type {Row} */ row) => row.name };
  return table(rows, [names, ...runColumns], { key: (row) => row.name, marked });
}

/** @param {Awaited<ReturnType<typeof loadComparison>>} comparison */
function render({ runs, curves, settings, hyperparameters, metrics, warnings }) {
  /**
   * @param {string} title
   * @param {"train" | "validation"} split
   */
  const overlay = (title, split) =>
    panel(
      title,
      plot({
        x: { ...EPOCH_AXIS, min: 0 },
        y: LOSS_AXIS,
        series: runs.map(({ id, name }, index) => ({
          label: `${name} (#${id})`,
          ink: inkOf(index),
          style: index < INKS ? "line" : "dashed",
          points: curves[index][split],
        })),
      }),
    );
  const inputs = [...settings, ...hyperparameters];
  const differing = inputs.filter((row) => row.differs);
  const shared = inputs
    .filter((row) => !row.differs)
    .map(({ name, values }) => [name, settingText(values[0])]);
  const tables = [
    panel(
      "What differs",
      differing.length
        ? sideBySide(runs, differing, settingText, () => true)
        : h("p.quiet", "Nothing."),
    ),
    panel(
      { title: "Errors", note: "rmse is in MPa; the others are fractions. The lowest is bold." },
      sideBySide(runs, metrics, figure),
    ),
  ];
  const same = panel("What is the same", facts(Object.fromEntries(shared)));
  return [
    warningList("These errors may not be comparable", warnings),
    columns("even", overlay("Validation loss", "validation"), overlay("Training loss", "train")),
    runs.length > 3 ? [tables, same] : columns("even", h("div.stack", tables[0], same), tables[1]),
  ];
}

export function compareView() {
  const ids = currentQuery().getAll("id");
  return [
    pageHeader({ parent: "Runs", title: "Compare" }),
    ids.length < 2
      ? emptyState(
          "Nothing to compare",
          "Tick two or more runs in the list.",
          linkButton("Show the runs", "#/runs"),
        )
      : live({ load: () => loadComparison(ids), render, every: ({ runs }) => 2 * paceOf(...runs) }),
  ];
}
