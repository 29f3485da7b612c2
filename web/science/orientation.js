// Orientations are unit quaternions (w, x, y, z) of R, which has the crystal axes as columns.

/** @typedef {Api["Material"]["symmetry"]} Symmetry */

/**
 * A crystal direction in the sample's frame: R v.
 * @param {number[]} quaternion
 * @param {number[]} direction
 */
export function toSample([w, x, y, z], [a, b, c]) {
  return [
    (1 - 2 * (y * y + z * z)) * a + 2 * (x * y - w * z) * b + 2 * (x * z + w * y) * c,
    2 * (x * y + w * z) * a + (1 - 2 * (x * x + z * z)) * b + 2 * (y * z - w * x) * c,
    2 * (x * z - w * y) * a + 2 * (y * z + w * x) * b + (1 - 2 * (x * x + y * y)) * c,
  ];
}

/**
 * A sample direction in the crystal's frame.
 * @param {number[]} quaternion
 * @param {number[]} direction
 */
export const toCrystal = ([w, x, y, z], direction) => toSample([w, -x, -y, -z], direction);

/**
 * The stereographic projection onto the xy plane, of whichever end of an axis points up.
 * @param {number[]} direction Of any length.
 * @returns {number[]} Within the unit circle.
 */
export function stereographic([x, y, z]) {
  const scale = (z < 0 ? -1 : 1) / (Math.hypot(x, y, z) + Math.abs(z));
  return [scale * x, scale * y];
}

/**
 * The direction that `stereographic` takes to a point.
 * @param {number[]} point
 */
export const unproject = ([x, y]) => [2 * x, 2 * y, 1 - x * x - y * y];

/** One end of each plane normal of a family. The last is for crystals that are not cubic. */
// prettier-ignore
export const POLE_FAMILIES = {
  "{100}": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
  "{110}": [[1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]],
  "{111}": [[1, 1, 1], [1, 1, -1], [1, -1, 1], [-1, 1, 1]],
  "c axis": [[0, 0, 1]],
};

/** @typedef {keyof typeof POLE_FAMILIES} PoleFamily */

/**
 * @param {Symmetry} symmetry
 * @returns {PoleFamily[]}
 */
export const familiesOf = (symmetry) =>
  symmetry === "cubic" ? ["{100}", "{110}", "{111}"] : ["c axis"];

/**
 * Where a grain stands in a pole figure.
 * @param {number[]} quaternion
 * @param {PoleFamily} family
 */
export const poles = (quaternion, family) =>
  POLE_FAMILIES[family].map((direction) => stereographic(toSample(quaternion, direction)));
