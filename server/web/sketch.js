// A small drawing of a one-variable distribution, from the daemon's histogram of it.
import { post } from "./api.js";
import { number } from "./format.js";

const [WIDTH, HEIGHT, FLOOR, MARGIN] = [190, 62, 46, 8];
const NEAR_ZERO = 1e-6; // of the range, which ends just past the support
// Fields that stand beside a distribution's own, and fields of those that are not drawn.
const BESIDE = ["on", "scale", "relative", "frame", "by_sigma", "description"];
const UNDRAWN = ["use", "expression", "values", "covariance"];

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, String(value)));
  element.append(...children);
  return element;
}

/** @param {string} words */
const remark = (words) => [svg("text", { x: WIDTH / 2, y: 40, "text-anchor": "middle" }, words)];

/**
 * @param {Histogram} histogram
 * @param {number} scale
 */
function drawing({ discrete, range, probabilities }, scale) {
  const heights = scale < 0 ? [...probabilities].reverse() : probabilities;
  const [count, peak] = [heights.length, Math.max(...heights)];
  const xs = heights.map((_, i) => MARGIN + (i + 0.5) / count * (WIDTH - 2 * MARGIN));
  const ys = heights.map((height) => FLOOR - (FLOOR - 4) * height / peak);
  const path = discrete
    ? xs.map((x, i) => `M${x - 1},${FLOOR}V${ys[i]}h2V${FLOOR}Z`).join("")
    : `M${xs[0]},${FLOOR}${xs.map((x, i) => `L${x},${ys[i]}`).join("")}V${FLOOR}Z`;
  // The edges of a discrete histogram lie halfway between its values.
  const inset = discrete && range[1] > range[0] ? 0.5 : 0;
  const ends = [range[0] + inset, range[1] - inset]
    .map((end) => (Math.abs(end) < NEAR_ZERO * (range[1] - range[0]) ? 0 : end * scale))
    .sort((a, b) => a - b);
  return [
    svg("path", { d: path }),
    svg("text", { x: MARGIN, y: HEIGHT - 3 }, number(ends[0], 3)),
    svg("text", { x: WIDTH - MARGIN, y: HEIGHT - 3, "text-anchor": "end" }, number(ends[1], 3)),
  ];
}

/** @param {JobRequest} source */
async function contents(source) {
  if (UNDRAWN.some((name) => name in source)) {
    return remark("no sketch of this kind");
  }
  const fields = Object.entries(source).filter(([name]) => !BESIDE.includes(name));
  return post("v1/histogram", Object.fromEntries(fields)).then(
    (histogram) => drawing(histogram, typeof source.scale === "number" ? source.scale : 1),
    () => remark("fill in its fields to see it"),
  );
}

/**
 * Call `update` when the source's fields have changed.
 * @param {JobRequest} source
 */
export function sketch(source) {
  const element = svg("svg", {
    class: "sketch",
    width: WIDTH,
    height: HEIGHT,
    role: "img",
    "aria-label": `The shape of the ${source.distribution} distribution`,
  });
  let latest = 0;
  const update = async () => {
    const turn = ++latest;
    const children = await contents(source);
    if (turn === latest) {
      element.replaceChildren(...children);
    }
  };
  update();
  return { element, update };
}
