// Spread, skewness and kurtosis over time.
import { card, menu } from "./dom.js";
import { withUnit } from "./format.js";
import { axis, curve, plot, scatter, seriesColour } from "./plot.js";

const MOST_CURVES = 8;

/** @param {ResultContext} context */
export function historyCard({ result: { outputs, points }, unit }) {
  const ordered = [...points].sort((a, b) => a.t - b.t);
  // Outputs share an axis only if they share a unit.
  const kinds = outputs.map((name) => unit(name) || name);
  const groups = [...new Set(kinds)].map((kind) =>
    outputs.filter((_, i) => kinds[i] === kind).slice(0, MOST_CURVES)
  );
  const chart = plot();
  /** @type {Record<string, string>} */
  const measures = {
    std: "standard deviation",
    skewness: "skewness",
    excess_kurtosis: "excess kurtosis",
  };
  const chosen = { measure: "std", group: "0" };
  const draw = () => {
    const names = groups[Number(chosen.group)];
    const measure = /** @type {"std" | "skewness" | "excess_kurtosis"} */ (chosen.measure);
    const title = withUnit(measures[measure], measure === "std" ? unit(names[0]) : "0 if Gaussian");
    /**
     * @param {string} name
     * @param {number} k
     */
    const line = (name, k) => {
      const i = outputs.indexOf(name);
      return curve(
        name,
        ordered.map((point) => ({ x: point.t, y: point[measure][i] })),
        seriesColour(k),
        ordered.length < 30 ? { pointRadius: 2, pointStyle: "circle" } : {},
      );
    };
    chart.show(
      `The ${title} over time`,
      () => scatter(names.map(line), axis(withUnit("t", unit("t"))), axis(title)),
    );
  };
  /** @param {"measure" | "group"} key */
  const choose = (key) => (/** @type {string} */ value) => {
    chosen[key] = value;
    draw();
  };
  draw();
  return card("Over time", [
    menu("Measure", Object.entries(measures), "std", choose("measure")),
    menu("Outputs", groups.map((names, g) => [String(g), names.join(", ")]), "0", choose("group")),
  ], chart.element);
}
