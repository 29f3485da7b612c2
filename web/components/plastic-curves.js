import { entry, leadingComponent } from "../science/tensor.js";
import { columns, panel } from "./page.js";
import { plot, pointsOf } from "./plot.js";

/** @typedef {import("./evaluation-plots.js").Sample} Sample */
/** @typedef {import("./plot.js").Series} Series */

const SHOWN = 5;

/**
 * A few samples, evenly spread from the softest to the hardest.
 * @param {Sample[]} samples
 * @param {import("../science/tensor.js").Component} component
 */
function spread(samples, component) {
  /** @param {Sample} sample */
  const last = (sample) => entry(sample.solved_stresses[sample.steps - 1], component);
  const sorted = samples.toSorted((a, b) => last(a) - last(b));
  const length = Math.min(SHOWN, sorted.length);
  const gap = (sorted.length - 1) / (length - 1 || 1);
  return Array.from({ length }, (_, rank) => sorted[Math.round(rank * gap)]);
}

/**
 * Predicted and solved curves, and how far each lies from the mean curve.
 * @param {Sample[]} samples
 */
export function plasticCurves(samples) {
  const component = leadingComponent(samples.flatMap((sample) => sample.strains));
  const shown = spread(samples, component);
  /** @param {number[][][]} tensors */
  const along = (tensors) => [0, ...tensors.map((tensor) => entry(tensor, component))];
  /** @param {Sample} sample */
  const strainOf = (sample) => along(sample.strains).map((strain) => 100 * strain);

  /**
   * @param {(sample: Sample) => number[]} xOf
   * @param {(sample: Sample) => number[]} originOf What is taken off the stresses.
   * @returns {Series[]}
   */
  const curves = (xOf, originOf) =>
    shown.flatMap((sample, index) => {
      const origin = originOf(sample);
      /** @param {number[][][]} stresses */
      const points = (stresses) =>
        pointsOf(
          xOf(sample),
          along(stresses).map((stress, step) => stress - (origin[step] ?? 0)),
        );
      const series = { label: `Sample ${sample.position}`, ink: index + 1 };
      return [
        { ...series, points: points(sample.predicted_stresses) },
        { ...series, points: points(sample.solved_stresses), style: "markers" },
      ];
    });

  const strainAxis = { title: `Strain ε${component.name} (%)` };
  const neverReverses = shown.every((sample) =>
    strainOf(sample)
      .map(Math.abs)
      .every((size, step, sizes) => size >= (sizes[step - 1] ?? 0)),
  );
  const note = "Lines are predicted and circles solved.";
  return columns(
    "even",
    panel(
      {
        title: "Stress–strain curves",
        note: `${note} From soft to hard, of the parity plot's samples.`,
      },
      plot({
        x: strainAxis,
        y: { title: `Stress σ${component.name} (MPa)` },
        series: curves(strainOf, () => []),
      }),
    ),
    shown.every((sample) => sample.baseline_stresses) &&
      panel(
        { title: "Deviation from the mean curve", note },
        plot({
          x: neverReverses ? strainAxis : { title: "Time (s)" },
          y: { title: `σ${component.name} − mean curve (MPa)` },
          series: curves(neverReverses ? strainOf : (sample) => [0, ...sample.times], (sample) =>
            along(sample.baseline_stresses),
          ),
        }),
      ),
  );
}
