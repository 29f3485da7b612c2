import { h } from "../lib/dom.js";
import { TRIANGLES, cornerWeights, directionColour } from "../science/orientation-colour.js";
import { stereographic, unproject } from "../science/orientation.js";

const PIXELS = 120;

/**
 * The standard triangle in the colours of the slices, with its corners named.
 * @param {import("../science/orientation.js").Symmetry} symmetry
 */
export function colourKey(symmetry) {
  const { green, labels } = TRIANGLES[symmetry];
  const [side] = stereographic(green);
  const image = new ImageData(PIXELS, PIXELS);
  for (let row = 0; row < PIXELS; row++)
    for (let column = 0; column < PIXELS; column++) {
      const direction = unproject(
        [column, PIXELS - 1 - row].map((pixel) => (pixel * side) / PIXELS),
      );
      if (cornerWeights(direction, symmetry).every((weight) => weight >= 0))
        image.data.set([...directionColour(direction, symmetry), 255], 4 * (row * PIXELS + column));
    }
  const canvas = h("canvas", { width: PIXELS, height: PIXELS, "aria-hidden": "true" });
  canvas.getContext("2d")?.putImageData(image, 0, 0);
  const corners = ["red", "green", "blue"].map((colour, corner) =>
    h("span", h(`i.swatch.dots.ink-${colour}`), `[${labels[corner]}]`),
  );
  return h(
    "div.colour-key",
    canvas,
    h("div", h("span", `${symmetry} crystals`), h("div", corners)),
  );
}
