// Charts, in the page's colours.
import { h } from "./dom.js";
import { resolved } from "./format.js";

/** @type {Map<HTMLCanvasElement, {chart: Chart, describe: () => object}>} */
const live = new Map();

/** @param {string} name */
export const colour = (name) =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** @param {number} index */
export function seriesColour(index) {
  const colours = colour("series").split(/\s+/);
  return colours[index % colours.length];
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {() => object} describe
 */
function draw(canvas, describe) {
  const old = live.get(canvas);
  if (old) {
    old.chart.destroy();
  }
  Object.assign(Chart.defaults, {
    color: colour("faint"),
    borderColor: colour("line"),
    animation: false,
    maintainAspectRatio: false,
  });
  Chart.defaults.font.family = getComputedStyle(document.body).fontFamily;
  Object.assign(Chart.defaults.plugins.legend.labels, {
    usePointStyle: true,
    boxWidth: 9,
    boxHeight: 9,
  });
  live.set(canvas, { chart: new Chart(canvas, describe()), describe });
}

window.addEventListener(
  "themechange",
  () => [...live].forEach(([canvas, { describe }]) => draw(canvas, describe)),
);

export function clearPlots() {
  live.forEach(({ chart }) => chart.destroy());
  live.clear();
}

/**
 * A place for a chart. `show` takes its text alternative and a function that gives its
 * configuration, which is called again when the theme changes.
 * @param {string} [kind]
 */
export function plot(kind = "") {
  const canvas = h("canvas", { role: "img" });
  return {
    element: h("div", { class: `plot ${kind}` }, canvas),
    /**
     * @param {string} summary
     * @param {() => object} describe
     */
    show(summary, describe) {
      canvas.setAttribute("aria-label", summary);
      draw(canvas, describe);
    },
  };
}

/**
 * @param {string} text
 * @param {object} [more]
 */
export function axis(text, more = {}) {
  /**
   * @param {number} value
   * @param {number} _
   * @param {{value: number}[]} ticks
   */
  const callback = (value, _, ticks) => {
    const step = ticks.length > 1 ? Math.abs(ticks[1].value - ticks[0].value) : 1;
    return resolved(Math.abs(value) < 1e-6 * step ? 0 : value, 10 * step);
  };
  return {
    type: "linear",
    title: { display: true, text },
    ticks: { callback, maxTicksLimit: 7, maxRotation: 0, includeBounds: false },
    ...more,
  };
}

/**
 * @param {string} label
 * @param {{x: number, y: number | null}[]} data
 * @param {string} stroke
 * @param {object} [more]
 */
export function curve(label, data, stroke, more = {}) {
  return {
    label,
    data,
    showLine: true,
    pointRadius: 0,
    pointHitRadius: 6,
    pointStyle: "line",
    borderWidth: 1.75,
    borderColor: stroke,
    backgroundColor: stroke,
    ...more,
  };
}

/**
 * @param {object[]} datasets
 * @param {object} x
 * @param {object} y
 */
export const scatter = (datasets, x, y) => ({
  type: "scatter",
  data: { datasets },
  options: { scales: { x, y } },
});
