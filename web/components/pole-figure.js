import { fill, h, svg } from "../lib/dom.js";
import { count } from "../lib/format.js";
import { familiesOf, poles } from "../science/orientation.js";
import { menu } from "./field.js";

/**
 * @typedef {object} Grain
 * @property {number[]} quaternion
 * @property {import("../science/orientation.js").Symmetry} symmetry
 * @property {number[]} colour
 * @property {number} fraction Of the volume.
 */

const MOST_GRAINS = 1000;
const RADIUS = 100;

/**
 * A stereographic projection of the upper hemisphere. A dot's area follows its grain's volume.
 * @param {Grain[]} all
 */
export function poleFigure(all) {
  const grains = all.toSorted((a, b) => b.fraction - a.fraction).slice(0, MOST_GRAINS);
  const cubicFirst = [...new Set(grains.map((grain) => grain.symmetry))].sort();
  const families = [...new Set(cubicFirst.flatMap(familiesOf))];
  const dots = svg("g.poles");

  /** @param {(typeof families)[number]} family */
  function show(family) {
    const members = grains.filter((grain) => familiesOf(grain.symmetry).includes(family));
    const circles = members.map(({ quaternion, colour, fraction }) =>
      poles(quaternion, family).map(([x, y]) =>
        svg("circle", {
          cx: RADIUS * x,
          cy: -RADIUS * y,
          r: Math.min(9, Math.max(1.2, 18 * Math.sqrt(fraction))),
          fill: `rgb(${colour})`,
        }),
      ),
    );
    fill(dots, circles);
  }
  show(families[0]);

  return h(
    "figure",
    svg(
      "svg.pole-figure",
      { viewBox: "-110 -122 232 232", role: "img", "aria-label": "Pole figure" },
      svg("circle.rim", { r: RADIUS }),
      svg("path.rim", { d: `M${-RADIUS} 0H${RADIUS}M0 ${-RADIUS}V${RADIUS}` }),
      svg("text", { x: 112, y: 4 }, "x"),
      svg("text", { x: 0, y: -110 }, "y"),
      dots,
    ),
    h(
      "figcaption",
      h(
        "span",
        grains.length < all.length ? `Largest ${count(MOST_GRAINS)} grains` : "Pole figure",
      ),
      menu({ "aria-label": "Poles", onchange: (event) => show(event.target.value) }, families),
    ),
  );
}
