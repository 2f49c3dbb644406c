// Two outputs as a cloud, with the propagated ellipse beside the linear one.
import { card, fill, h, menu } from "./dom.js";
import { withUnit } from "./format.js";
import { axis, colour, curve, plot, scatter } from "./plot.js";
import { covarianceOf } from "./sampling.js";

const SIGMAS = 2;

/**
 * @param {number[]} centre
 * @param {number[]} covariance xx, xy and yy
 */
function ellipse([x, y], [xx, xy, yy]) {
  const a = Math.sqrt(xx);
  const b = a > 0 ? xy / a : 0;
  const c = Math.sqrt(Math.max(0, yy - b * b));
  return Array.from({ length: 97 }, (_, k) => {
    const [u, v] = [Math.cos, Math.sin].map((wave) => SIGMAS * wave((k * Math.PI) / 48));
    return { x: x + a * u, y: y + b * u + c * v };
  });
}

/**
 * @param {string} label
 * @param {number[]} centre
 * @param {string} stroke
 * @param {string} pointStyle
 */
const marker = (label, [x, y], stroke, pointStyle) => ({
  label,
  data: [{ x, y }],
  pointStyle,
  pointRadius: 8,
  borderWidth: 2.5,
  borderColor: stroke,
  backgroundColor: stroke,
});

/**
 * @param {Point} point
 * @param {Cloud | null} cloud
 * @param {number} i
 * @param {number} j
 */
function datasets(point, cloud, i, j) {
  const pairs = [[i, i], [i, j], [j, j]];
  const [mean, nominal] = [point.mean, point.nominal].map((vector) => [vector[i], vector[j]]);
  const exact = [
    marker("mean", mean, colour("second"), "cross"),
    curve(
      `propagated ${SIGMAS}σ`,
      ellipse(mean, pairs.map(([a, b]) => covarianceOf(point, a, b))),
      colour("second"),
    ),
    marker("nominal", nominal, colour("ink"), "crossRot"),
  ];
  if (!cloud) {
    return exact;
  }
  const linear = pairs.map(([a, b]) =>
    cloud.linear.reduce((sum, row) => sum + row[a] * row[b], 0) / cloud.linear.length
  );
  const dots = cloud.values.map((row) => ({ x: row[i], y: row[j] }));
  return [
    ...exact,
    curve(`linear ${SIGMAS}σ`, ellipse(nominal, linear), colour("ink"), {
      borderDash: [5, 4],
      borderWidth: 1.25,
    }),
    {
      label: point.sampling ? "real trajectories" : "samples of the map",
      data: dots,
      pointRadius: 1.3,
      pointHitRadius: 0,
      borderWidth: 0,
      backgroundColor: `${colour("accent")}70`,
    },
  ];
}

/** @param {ResultContext} context */
export function cloudPanel({ result, unit }) {
  const { outputs, points } = result;
  const varying = outputs.map((_, i) => i).filter((i) => points[points.length - 1].std[i] > 0);
  const pair = [varying[0] || 0, varying.length > 1 ? varying[1] : Math.min(1, outputs.length - 1)];
  const chart = plot("tall");
  const note = h("p", { class: "faint", role: "status" });
  let draw = () => {};
  const menus = ["Across", "Up"].map((label, side) =>
    h(
      "label",
      { class: "faint" },
      `${label.toLowerCase()} `,
      menu(label, outputs, outputs[pair[side]], (name) => {
        pair[side] = outputs.indexOf(name);
        draw();
      }),
    )
  );
  return {
    element: card("The cloud", menus, chart.element, note),
    /**
     * @param {Point} point
     * @param {Cloud | null} cloud
     * @param {string} remark
     */
    show(point, cloud, remark) {
      fill(note, remark);
      draw = () => {
        const [across, up] = pair.map((i) => withUnit(outputs[i], unit(outputs[i])));
        chart.show(
          `The cloud in ${across} and ${up}`,
          () => scatter(datasets(point, cloud, pair[0], pair[1]), axis(across), axis(up)),
        );
      };
      draw();
    },
  };
}
