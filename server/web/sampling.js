// Samples of a finished job, and the linear prediction for the same samples.
import { jobPath, post } from "./api.js";

const SAMPLES = 4000;
const FEWEST_TRAJECTORIES = 256;
const STEP = 1e-4; // of a variable's range: its square is invisible, and so is rounding over it

/**
 * An entry of a dense or a packed covariance.
 * @param {Moments} moments
 * @param {number} i
 * @param {number} j
 */
export function covarianceOf({ mean, covariance }, i, j) {
  const [low, high] = i < j ? [i, j] : [j, i];
  const row = covariance[low];
  return Array.isArray(row)
    ? row[high]
    : Number(covariance[low * mean.length - (low * (low - 1)) / 2 + high - low]);
}

/**
 * @param {string} id
 * @param {number} point
 * @param {number} [trajectories] those of a sampled job, which shows how many can be afforded
 * @returns {Promise<Cloud>}
 */
export async function sample(id, point, trajectories = SAMPLES) {
  const path = `${jobPath(id)}/evaluate`;
  const samples = Math.min(SAMPLES, Math.max(trajectories, FEWEST_TRAJECTORIES));
  /** @type {Evaluation} */
  const drawn = await post(path, { point, samples, seed: 1 });
  const arrived = (/** @type {number[]} */ _, /** @type {number} */ row) =>
    Number.isFinite(drawn.values[row][0]);
  const { variables } = drawn;
  const deviations = drawn.deviations.filter(arrived);
  const values = drawn.values.filter(arrived);
  // The map's slopes, by central differences.
  const steps = variables.map((_, v) =>
    STEP * deviations.reduce((most, row) => Math.max(most, Math.abs(row[v])), 0)
  );
  const probes = steps.flatMap((step, v) =>
    [step, -step].map((move) => steps.map((_, w) => (w === v ? move : 0)))
  );
  /** @type {Evaluation} */
  const { values: near } = await post(path, { point, deviations: probes });
  /**
   * @param {number[]} row
   * @param {number} output
   */
  const change = (row, output) =>
    steps.reduce(
      (sum, step, v) => (step
        ? sum + (row[v] * (near[2 * v][output] - near[2 * v + 1][output])) / (2 * step)
        : sum),
      0,
    );
  return {
    values,
    linear: deviations.map((row) => values[0].map((_, output) => change(row, output))),
  };
}
