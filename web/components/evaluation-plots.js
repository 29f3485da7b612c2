// A model against the solver, sample by sample.
import { getItems } from "../lib/api.js";
import { count, counted, percent } from "../lib/format.js";
import { extent, quantile } from "../science/statistics.js";
import { COMPONENTS, entry } from "../science/tensor.js";
import { histogram } from "./histogram.js";
import { live } from "./live.js";
import { baselineName } from "./metrics-table.js";
import { columns, panel } from "./page.js";
import { plasticCurves } from "./plastic-curves.js";
import { plot } from "./plot.js";

/** @typedef {Required<Api["EvaluatedSample"]>} Sample */

const MOST_ERRORS = 10_000;
const MOST_STEPS = 2000;

/** @param {Api["Evaluation"]} evaluation */
async function loadSamples({ id }) {
  const path = "/evaluations/{id}/samples";
  const errors = await getItems(path, { id, stresses: false }, MOST_ERRORS);
  const most = Math.max(6, Math.floor(MOST_STEPS / (errors[0]?.steps ?? 1)));
  return { errors, detailed: /** @type {Sample[]} */ (await getItems(path, { id }, most)) };
}

/**
 * Solved against predicted for each step and component, but those held stress-free.
 * @param {Sample} sample
 * @param {boolean} relative Takes the baseline off both.
 */
function parityPoints(sample, relative) {
  const { strains, solved_stresses: solved, predicted_stresses: predicted } = sample;
  const loaded = COMPONENTS.filter((component) =>
    [...strains, ...predicted].some((tensor) => entry(tensor, component) !== 0),
  );
  return loaded.flatMap((component) =>
    solved.map((stress, step) => {
      const origin = relative ? entry(sample.baseline_stresses[step], component) : 0;
      return {
        x: entry(stress, component) - origin,
        y: entry(predicted[step], component) - origin,
        note: `Sample ${sample.position}, σ${component.name}`,
      };
    }),
  );
}

/**
 * @param {Sample[]} samples
 * @param {string} [baseline] The name of the one to take off.
 */
function parityPlot(samples, baseline) {
  const points = samples.flatMap((sample) => parityPoints(sample, !!baseline));
  const diagonal = extent(points.map(({ x }) => x)).map((x) => ({ x, y: x }));
  const quantity = baseline ? `− ${baseline} (MPa)` : "stress (MPa)";
  return plot({
    x: { title: `Solved ${quantity}` },
    y: { title: `Predicted ${quantity}` },
    series: [
      { label: "Model", ink: 1, style: "dots", points },
      { label: "Exact", ink: "quiet", style: "dashed", points: diagonal },
    ],
  });
}

/**
 * @param {Api["EvaluatedSample"][]} samples
 * @param {string} baseline
 * @param {string} scope Which samples these are.
 */
function errorPanel(samples, baseline, scope) {
  const sets = [
    { label: "Model", ink: 1, errors: samples.map((sample) => sample.relative_error) },
    { label: baseline, ink: 2, errors: samples.map((sample) => sample.baseline_relative_error) },
  ]
    .map((set) => ({
      ...set,
      values: set.errors.flatMap((error) => (error == null ? [] : 100 * error)),
    }))
    .filter(({ values }) => values.length > 0);
  const medians = sets.map(
    ({ label, values }) => `${label} ${percent(quantile(values, 0.5) / 100)}`,
  );
  return panel(
    { title: "Error distribution", note: `${scope} Medians: ${medians.join(", ")}.` },
    histogram("Relative error (%)", "log", sets),
  );
}

/** @param {Api["Evaluation"]} evaluation One that has succeeded. */
export function evaluationPlots(evaluation) {
  const { split, samples: total = 0, sample_baseline: baselineKey } = evaluation;
  const baseline = baselineName(baselineKey ?? "");
  /** @param {unknown[]} shown */
  const scope = ({ length }) =>
    (length < total ? `The first ${count(length)} of ` : "") +
    `${counted(total, split === "all" ? "sample" : `${split} sample`)}.`;
  return live({
    key: `evaluation-${evaluation.id}`,
    load: () => loadSamples(evaluation),
    render({ errors, detailed }) {
      const compared = detailed.filter((sample) => sample.baseline_stresses);
      const gain = "The baseline itself would lie flat at zero.";
      return [
        columns(
          "even",
          panel(
            { title: "Parity", note: `Every loaded component. ${scope(detailed)}` },
            parityPlot(detailed),
          ),
          compared.length > 0 &&
            panel(
              { title: "Parity beyond the baseline", note: gain },
              parityPlot(compared, baseline),
            ),
          errorPanel(errors, baseline, scope(errors)),
        ),
        baselineKey !== "hill" && plasticCurves(detailed),
      ];
    },
  });
}
