// One output's density, against the Gaussian of the same mean and spread.
import { card, empty, h, menu } from "./dom.js";
import { withUnit } from "./format.js";
import { axis, colour, curve, plot, scatter } from "./plot.js";

const BINS = 40;

/** @param {number[]} values */
function histogram(values) {
  const least = Math.min(...values);
  const width = (Math.max(...values) - least) / BINS;
  const heights = new Array(BINS).fill(0);
  values.forEach((
    value,
  ) => (heights[Math.min(BINS - 1, Math.floor((value - least) / width))] += 1 /
    (values.length * width))
  );
  return [0, ...heights, 0].map((y, k) => ({ x: least + (k - 0.5) * width, y }));
}

/**
 * @param {number} mean
 * @param {number} spread
 */
function gaussian(mean, spread) {
  return Array.from({ length: 81 }, (_, k) => {
    const z = (k - 40) / 11;
    return { x: mean + z * spread, y: Math.exp((-z * z) / 2) / (spread * Math.sqrt(2 * Math.PI)) };
  });
}

/**
 * @param {Point} point
 * @param {Cloud | null} cloud
 * @param {number} i
 */
function shapeOf(point, cloud, i) {
  const given = point.density && point.density[i];
  if (given && given.x.length > 0) {
    return given.x.map((x, k) => ({ x, y: given.pdf[k] }));
  }
  return cloud ? histogram(cloud.values.map((row) => row[i])) : [];
}

/** @param {ResultContext} context */
export function densityPanel({ result: { outputs, points }, unit }) {
  let i = Math.max(0, points[points.length - 1].std.findIndex((spread) => spread > 0));
  let draw = () => {};
  const chart = plot();
  const flat = empty("This output has no spread here.");
  const choice = menu("Output", outputs, outputs[i], (name) => {
    i = outputs.indexOf(name);
    draw();
  });
  return {
    element: card("Density", [choice], h("div", {}, chart.element, flat)),
    /**
     * @param {Point} point
     * @param {Cloud | null} cloud
     */
    show(point, cloud) {
      draw = () => {
        const [name, own] = [outputs[i], unit(outputs[i])];
        flat.hidden = point.std[i] > 0;
        chart.element.hidden = !flat.hidden;
        if (flat.hidden) {
          chart.show(`The density of ${name}`, () =>
            scatter(
              [
                curve(name, shapeOf(point, cloud, i), colour("accent"), {
                  fill: true,
                  backgroundColor: `${colour("accent")}30`,
                  stepped: point.density ? false : "middle",
                }),
                curve("Gaussian", gaussian(point.mean[i], point.std[i]), colour("ink"), {
                  borderDash: [5, 4],
                  borderWidth: 1.25,
                }),
              ],
              axis(withUnit(name, own)),
              axis(withUnit("density", own && `per ${own.replace(/ units$/, " unit")}`), {
                min: 0,
              }),
            ));
        }
      };
      draw();
    },
  };
}
