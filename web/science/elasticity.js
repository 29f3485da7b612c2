// Young's modulus by direction, from a 6x6 Voigt stiffness for engineering shear.

/**
 * By Gauss-Jordan elimination, which needs no pivoting on a positive definite matrix.
 * @param {number[][]} stiffness
 * @returns {number[][] | null} Null unless the stiffness is positive definite.
 */
export function complianceOf(stiffness) {
  const rows = stiffness.map((row, i) => [...row, ...row.map((_, j) => (i === j ? 1 : 0))]);
  for (let k = 0; k < 6; k++) {
    const pivot = rows[k][k];
    if (!(pivot > 0)) return null;
    rows[k] = rows[k].map((value) => value / pivot);
    for (let i = 0; i < 6; i++) {
      const factor = i === k ? 0 : rows[i][k];
      rows[i] = rows[i].map((value, j) => value - factor * rows[k][j]);
    }
  }
  return rows.map((row) => row.slice(6));
}

/**
 * Stress over strain along a direction, under uniaxial stress along it.
 * @param {number[][]} compliance
 * @param {number[]} direction A unit vector.
 */
export function youngsModulus(compliance, [x, y, z]) {
  const stress = [x * x, y * y, z * z, y * z, x * z, x * y];
  let strain = 0;
  for (let i = 0; i < 6; i++)
    for (let j = 0; j < 6; j++) strain += stress[i] * compliance[i][j] * stress[j];
  return 1 / strain;
}

/**
 * Young's modulus over half a turn from one axis towards another.
 * @param {number[][]} compliance
 * @param {number} from An axis: 0, 1 or 2.
 * @param {number} towards
 * @returns {{x: number, y: number}[]} Degrees, and the modulus.
 */
export function youngsModulusInPlane(compliance, from, towards) {
  return Array.from({ length: 91 }, (_, step) => {
    const direction = [0, 0, 0];
    direction[from] = Math.cos((step * Math.PI) / 90);
    direction[towards] = Math.sin((step * Math.PI) / 90);
    return { x: 2 * step, y: youngsModulus(compliance, direction) };
  });
}
