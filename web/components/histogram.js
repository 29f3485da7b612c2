import { binCounts, binEdges } from "../science/statistics.js";
import { plot } from "./plot.js";

/**
 * How sets of samples are distributed, on the same bins.
 * @param {string} title Of the quantity, with its unit.
 * @param {Parameters<typeof binEdges>[1]} spacing
 * @param {{label: string, ink: string | number, values: number[]}[]} sets
 */
export function histogram(title, spacing, sets) {
  const log = spacing === "log";
  const binned = sets.flatMap(({ values }) => values).filter((value) => !log || value > 0);
  const edges = binEdges(binned.length ? binned : [1], spacing);
  /** @param {number[]} values */
  const outline = (values) => [
    { x: edges[0], y: 0 },
    ...binCounts(values, edges).flatMap((y, bin) => [
      { x: edges[bin], y },
      { x: edges[bin + 1], y },
    ]),
    { x: edges[edges.length - 1], y: 0 },
  ];
  return plot({
    x: { title, log, whole: spacing === "whole" },
    y: { title: "Samples", whole: true, min: 0 },
    series: sets.map(({ label, ink, values }) => ({
      label,
      ink,
      style: "area",
      unlisted: sets.length === 1,
      points: outline(values),
    })),
  });
}
