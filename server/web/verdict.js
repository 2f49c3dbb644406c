// How far to trust a result, in plain words.
import { h, prose } from "./dom.js";
import { duration, number } from "./format.js";

const LARGE_ERROR = 0.1; // relative: not even the leading digit is safe

/** @type {Record<string, string>} */
const TITLES = {
  outside_convergence: "Outside the map's reach",
  low_accuracy: "Low accuracy",
  covariance_repaired: "The covariance was repaired",
  default_data: "Built-in data stood in for a file",
  samples_lost: "Some real trajectories were lost",
  tolerance_not_met: "The integration is less exact than asked",
};

/**
 * @param {Result} result
 * @param {number} worst
 * @returns {string[]} the tone and the headline
 */
function toneAndHeadline({ warnings, points }, worst) {
  if (warnings.some(({ code }) => code === "outside_convergence" || code === "low_accuracy")) {
    return worst > LARGE_ERROR
      ? ["bad", "Do not rely on these moments"]
      : ["caution", "Use these moments with care"];
  }
  if (warnings.some(({ code }) => code === "tolerance_not_met")) {
    return ["caution", "Use this trajectory with care"];
  }
  if (points.every((point) => point.std.every((spread) => spread === 0))) {
    return ["good", "Nothing is uncertain: this is the nominal trajectory"];
  }
  return warnings.length > 0
    ? ["caution", "The moments are accurate, with a note"]
    : ["good", "These moments can be trusted"];
}

/**
 * @param {number} margin
 * @param {number} pieces
 */
function marginWords(margin, pieces) {
  if (pieces > 1) {
    return `One map could not cover the inputs, so they were split among ${pieces}.`;
  }
  if (!Number.isFinite(margin)) {
    return "";
  }
  return margin >= 1
    ? `The inputs could be about ${
      number(margin, 2)
    } times as wide before the map stopped converging.`
    : "The edge of the inputs lies beyond where the map converges.";
}

/**
 * @param {Result} result
 * @param {number} margin
 */
function methodFigures({ method, order, piece_count: pieces, points }, margin) {
  if (method === "samples") {
    const counts = points.map(({ sampling }) => (sampling ? sampling.samples : 0));
    const most = counts.reduce((a, b) => Math.max(a, b));
    return [["real trajectories", `${most}`]];
  }
  return [
    ["convergence margin", number(margin, 2)],
    ["order", `${order}${pieces > 1 ? `, in ${pieces} pieces` : ""}`],
  ];
}

/** @param {Result} result */
export function verdictCard(result) {
  const { points } = result;
  const mean = points.reduce((worst, { error }) => Math.max(worst, error.mean), 0);
  const covariance = points.reduce((worst, { error }) => Math.max(worst, error.covariance), 0);
  const margin = points.reduce(
    (least, { convergence }) =>
      Math.min(least, convergence.margin === null ? least : convergence.margin),
    Infinity,
  );
  const [tone, headline] = toneAndHeadline(result, Math.max(mean, covariance));
  const figures = [
    ["error of the mean", `${number(mean, 2)} σ`],
    ["error of the covariance", `${number(100 * covariance, 2)}%`],
    ...methodFigures(result, margin),
    ["computed in", duration(result.timing.total_ms)],
  ];
  return h(
    "section",
    { class: `card verdict ${tone}`, "aria-label": "Verdict" },
    h(
      "div",
      { class: "row spread" },
      h("h2", {}, headline),
      h(
        "dl",
        { class: "figures" },
        figures.map(([name, value]) => h("div", {}, h("dt", {}, name), h("dd", {}, value))),
      ),
    ),
    h(
      "p",
      { class: "faint" },
      `The errors are estimates against real trajectories${
        points.length > 1 ? `, at the worst of ${points.length} points` : ""
      }. `,
      result.method === "samples"
        ? "The answer comes from quasi-random samples, and the errors are those of the sampling."
        : marginWords(margin, result.piece_count),
    ),
    result.warnings.map(({ code, detail }) =>
      h("p", {}, h("strong", {}, `${TITLES[code] || code.replace(/_/g, " ")}. `), prose(detail))
    ),
  );
}
