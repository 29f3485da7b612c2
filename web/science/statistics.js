/**
 * The least and the greatest value.
 * @param {number[]} values
 */
export const extent = (values) => [
  values.reduce((a, b) => Math.min(a, b), Infinity),
  values.reduce((a, b) => Math.max(a, b), -Infinity),
];

/**
 * Interpolated between the two nearest values.
 * @param {number[]} values
 * @param {number} fraction
 */
export function quantile(values, fraction) {
  const sorted = values.toSorted((a, b) => a - b);
  const place = fraction * (sorted.length - 1);
  const below = sorted[Math.floor(place)];
  return below + (place % 1) * (sorted[Math.ceil(place)] - below);
}

/**
 * The edges of bins that cover the values: of equal width, of equal ratio, or around whole numbers.
 * @param {number[]} values Positive for "log".
 * @param {"linear" | "log" | "whole"} spacing
 * @returns {number[]}
 */
export function binEdges(values, spacing) {
  if (spacing === "log") return binEdges(values.map(Math.log), "linear").map(Math.exp);
  const [least, most] = extent(values);
  let bins = Math.min(40, Math.ceil(2 * Math.sqrt(values.length)));
  let [start, width] = [least, (most - least) / bins];
  if (spacing === "whole") {
    [start, width] = [least - 0.5, Math.ceil((most - least + 1) / 40)];
    bins = Math.ceil((most - least + 1) / width);
  } else if (width === 0) {
    width = Math.abs(least) / 10 || 1;
    [start, bins] = [least - width / 2, 1];
  }
  return Array.from({ length: bins + 1 }, (_, edge) => start + edge * width);
}

/**
 * How many values fall in each bin. The outer bins take what rounding puts beyond them.
 * @param {number[]} values
 * @param {number[]} edges
 * @returns {number[]}
 */
export function binCounts(values, edges) {
  const counts = Array(edges.length - 1).fill(0);
  const inner = edges.slice(1, -1);
  for (const value of values) counts[inner.findLastIndex((edge) => edge <= value) + 1]++;
  return counts;
}
