import { get } from "../lib/api.js";
import { pointsOf } from "./plot.js";

const MOST_POINTS = 600;

export const EPOCH_AXIS = { title: "Epoch", whole: true };
export const LOSS_AXIS = { title: "nrmse (RMSE / stress range)", log: true };

/**
 * A run's errors by epoch, thinned by the server if there are many.
 * @param {number} id
 */
export async function loadLossCurves(id) {
  const name = ["train_nrmse", "validation_nrmse"];
  const { items } = await get("/runs/{id}/metrics", { id, name, max_points: MOST_POINTS });
  const [train, validation] = name.map((wanted) => {
    const series = items.find((item) => item.name === wanted);
    return series ? pointsOf(series.epochs, series.values) : [];
  });
  return { train, validation };
}
