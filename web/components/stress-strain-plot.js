import { entry, leadingComponent } from "../science/tensor.js";
import { plot, pointsOf } from "./plot.js";

/** @typedef {import("../science/tensor.js").Tensor} Tensor */
/** @typedef {import("./plot.js").Series} Series */

/**
 * Stress against strain in the component that is strained the most, from the unloaded start.
 * @param {Tensor[]} strains
 * @param {{predicted?: Tensor[], bounds?: (number | null)[], solved?: Tensor[]}} stresses
 */
export function stressStrainPlot(strains, { predicted, bounds, solved }) {
  const component = leadingComponent(strains);
  const xs = [0, ...strains.map((strain) => 100 * entry(strain, component))];
  /** @type {(stresses: Tensor[], side?: number) => Series["points"]} */
  const curve = (stresses, side = 0) =>
    pointsOf(xs, [
      0,
      ...stresses.map((stress, step) => entry(stress, component) + side * (bounds?.[step] ?? 0)),
    ]);

  /** @type {Series[]} */
  const series = [];
  if (predicted) series.push({ label: "Predicted", ink: 1, points: curve(predicted) });
  if (solved)
    series.push({
      label: "Solver",
      ink: 2,
      style: predicted ? "markers" : "marked",
      points: curve(solved),
    });
  if (predicted && bounds?.every((bound) => bound !== null)) {
    const points = [...curve(predicted, 1), ...curve(predicted, -1).reverse()];
    series.push({ label: "95 % bound", ink: 1, style: "band", points });
  }
  return plot({
    x: { title: `Strain ε${component.name} (%)` },
    y: { title: `Stress σ${component.name} (MPa)` },
    series,
  });
}
