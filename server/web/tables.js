// A point's numbers.
import { card, h, table } from "./dom.js";
import { number, resolved, withUnit } from "./format.js";
import { covarianceOf } from "./sampling.js";

/**
 * @param {ResultContext} context
 * @param {Point} point
 */
export function momentsCard({ result, unit }, point) {
  const { quantiles = [] } = point;
  const levels = (result.quantile_levels || []).map((level) => `${number(100 * level, 6)}%`);
  const rows = result.outputs.map((name, i) => [
    withUnit(name, unit(name)),
    ...[point.nominal[i], point.mean[i]].map((value) => resolved(value, point.std[i])),
    number(point.std[i]),
    ...[point.skewness[i], point.excess_kurtosis[i]].map((
      value,
    ) => (value === null ? "–" : number(Math.round(1e3 * value) / 1e3))),
    ...(quantiles[i] || []).map((value) => resolved(value, point.std[i])),
  ]);
  return card(
    "Moments",
    [],
    table(
      ["output", "nominal", "mean", "σ", "skewness", "excess kurtosis", ...levels],
      rows,
      "numbers",
    ),
  );
}

/** @param {Point} point */
export function probabilitiesCard({ probabilities }) {
  const rows = Object.entries(probabilities || {}).map((
    [name, { estimate, interval, bound }],
  ) => [
    name,
    number(estimate, 3),
    interval.map((end) => number(end, 3)).join(" to "),
    number(bound, 3),
  ]);
  return rows.length > 0 &&
    card(
      "Probabilities",
      [],
      table(["condition", "estimate", "99% interval", "bound from moments"], rows, "numbers"),
    );
}

/**
 * @param {ResultContext} context
 * @param {Point} point
 */
export function monteCarloCard({ result }, point) {
  const sampled = point.monte_carlo;
  if (!sampled) {
    return null;
  }
  const rows = result.outputs.map((name, i) => [
    name,
    ...[point.mean[i], sampled.mean[i]].map((value) => resolved(value, point.std[i])),
    number(point.std[i]),
    number(Math.sqrt(covarianceOf(sampled, i, i))),
  ]);
  const names = [
    "",
    "mean",
    "covariance",
    "third moment",
    "fourth moment",
    "fifth moment",
    "sixth moment",
  ];
  const gaps = Object.entries(sampled.relative_error).map(([rank, gap]) => {
    const noise = sampled.noise[rank];
    const agrees = Number(gap) <= 3 * Number(noise);
    const word = gap === null || noise === null ? "–" : h(
      "span",
      { class: `badge ${agrees ? "good" : "caution"}` },
      agrees ? "within the noise" : "differs",
    );
    return [names[Number(rank)], number(gap, 2), number(noise, 2), word];
  });
  const lost = sampled.failed + sampled.missed > 0
    ? `; ${sampled.failed} failed and ${sampled.missed} missed the event`
    : "";
  return card(
    "Monte Carlo",
    [h(
      "span",
      { class: "faint" },
      `${sampled.samples.toLocaleString("en")} real trajectories${lost}`,
    )],
    h(
      "div",
      { class: "columns" },
      table(["output", "mean", "sampled", "σ", "sampled"], rows, "numbers"),
      table(["tensor", "relative difference", "sampling noise", ""], gaps, "numbers"),
    ),
  );
}
