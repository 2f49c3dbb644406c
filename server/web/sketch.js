// A small drawing of a one-variable distribution, from its fields.
import { number } from "./format.js";

/** @typedef {{from: number, to: number, log: (x: number) => number, whole?: boolean}} Shape */

/**
 * Stirling's series, after shifting the argument up.
 * @param {number} n
 * @returns {number}
 */
const logFactorial = (n) =>
  n < 8 ? logFactorial(n + 1) - Math.log(n + 1) : (n + 0.5) * Math.log(n) - n + 1 / (12 * n);

/**
 * @param {number} power
 * @param {number} x
 */
const logPower = (power, x) => (power === 0 ? 0 : power * Math.log(x));

/**
 * @param {number} shape
 * @param {number} rate
 * @returns {Shape}
 */
const gamma = (shape, rate) => ({
  from: Math.max(0, shape - 4 * Math.sqrt(shape)) / rate,
  to: (shape + 4.5 * Math.sqrt(shape)) / rate,
  log: (x) => logPower(shape - 1, x) - rate * x,
});

/**
 * @param {number} mean
 * @param {number} variance
 * @param {number} most
 * @param {(k: number) => number} log
 * @returns {Shape}
 */
const counts = (mean, variance, most, log) => ({
  from: Math.max(0, Math.floor(mean - 4 * Math.sqrt(variance))),
  to: Math.min(most, Math.ceil(mean + 4 * Math.sqrt(variance) + 1)),
  log,
  whole: true,
});

/**
 * @param {number} n
 * @param {number} p
 */
const binomial = (n, p) =>
  counts(
    n * p,
    n * p * (1 - p),
    n,
    (k) => logPower(k, p) + logPower(n - k, 1 - p) - logFactorial(k) - logFactorial(n - k),
  );

/**
 * @param {Record<string, number>} fields
 * @returns {Shape}
 */
const normal = ({ sigma, mean = 0, lower = -Infinity, upper = Infinity }) => ({
  from: Math.max(lower, Math.min(mean, upper) - 4 * sigma),
  to: Math.min(upper, Math.max(mean, lower) + 4 * sigma),
  log: (x) => -(((x - mean) / sigma) ** 2) / 2,
});

/**
 * Each density's logarithm, up to a constant.
 * @type {Record<string, (fields: Record<string, number>) => Shape>}
 */
const SHAPES = {
  degenerate: ({ value }) => ({ from: value, to: value, log: () => 0, whole: true }),
  uniform: ({ half_width: half, lower = -half, upper = half }) => ({
    from: lower,
    to: upper,
    log: () => 0,
  }),
  normal,
  truncated_normal: normal,
  laplace: ({ sigma, mean = 0 }) => ({
    from: mean - 4 * sigma,
    to: mean + 4 * sigma,
    log: (x) => (-Math.SQRT2 * Math.abs(x - mean)) / sigma,
  }),
  triangular: ({ lower, mode, upper }) => ({
    from: lower,
    to: upper,
    log: (x) => Math.log(x < mode ? (x - lower) / (mode - lower) : (upper - x) / (upper - mode)),
  }),
  gamma: ({ shape, rate }) => gamma(shape, rate),
  chi_squared: ({ dof }) => gamma(dof / 2, 0.5),
  exponential: ({ rate }) => gamma(1, rate),
  beta: ({ alpha, beta }) => ({
    from: 0,
    to: 1,
    log: (x) => logPower(alpha - 1, x) + logPower(beta - 1, 1 - x),
  }),
  bernoulli: ({ p }) => binomial(1, p),
  binomial: ({ n, p }) => binomial(n, p),
  poisson: ({ rate }) => counts(rate, rate, Infinity, (k) => logPower(k, rate) - logFactorial(k)),
  geometric: ({ p, first = 0 }) => ({
    from: first,
    to: first + Math.ceil(5 / p),
    log: (k) => logPower(k - first, 1 - p),
    whole: true,
  }),
};

const [WIDTH, HEIGHT, FLOOR, MARGIN, POINTS] = [190, 62, 46, 8, 61];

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

/**
 * The path, or "" if the fields make no distribution.
 * @param {Shape} shape
 * @param {boolean} mirrored
 */
function outline({ from, to, log, whole }, mirrored) {
  const count = whole ? Math.min(POINTS, Math.floor(to - from) + 1) : POINTS;
  const shares = Array.from(
    { length: count },
    (_, i) => (!whole ? (i + 0.5) / count : count > 1 ? i / (count - 1) : 0.5),
  );
  const logs = shares.map((share) =>
    log(whole && count > 1 ? Math.round(from + share * (to - from)) : from + share * (to - from))
  );
  const peak = Math.max(...logs);
  if (!(to >= from) || !Number.isFinite(peak + to - from)) {
    return "";
  }
  const xs = shares.map((share) => MARGIN + (mirrored ? 1 - share : share) * (WIDTH - 2 * MARGIN));
  const ys = logs.map((value) => FLOOR - (FLOOR - 4) * Math.exp(value - peak));
  return whole
    ? xs.map((x, i) => `M${x - 1},${FLOOR}V${ys[i]}h2V${FLOOR}Z`).join("")
    : `M${xs[0]},${FLOOR}${xs.map((x, i) => `L${x},${ys[i]}`).join("")}V${FLOOR}Z`;
}

/**
 * Null unless every component is a continuous family with a shape of its own.
 * @param {JobRequest[]} components
 * @returns {Shape | null}
 */
function mixture(components) {
  const parts = [];
  for (const component of components) {
    const shape = component && !("scale" in component) && shapeOf(component);
    if (!shape || shape.whole) {
      return null;
    }
    const step = (shape.to - shape.from) / POINTS;
    const area = Array.from({ length: POINTS }, (_, i) => shape.log(shape.from + (i + 0.5) * step))
      .reduce((sum, value) => sum + step * Math.exp(value), 0);
    parts.push({ ...shape, factor: component.weight / area });
  }
  return blend(parts);
}

/**
 * @param {(Shape & {factor: number})[]} parts
 * @returns {Shape}
 */
const blend = (parts) => ({
  from: Math.min(...parts.map(({ from }) => from)),
  to: Math.max(...parts.map(({ to }) => to)),
  log: (x) =>
    Math.log(
      parts.filter(({ from, to }) => from <= x && x <= to).reduce(
        (sum, { factor, log }) => sum + factor * Math.exp(log(x)),
        0,
      ),
    ),
});

/**
 * @param {JobRequest} source
 * @returns {Shape | null}
 */
function shapeOf(source) {
  if (source.distribution === "mixture" && Array.isArray(source.components)) {
    return mixture(source.components);
  }
  return Object.keys(SHAPES).includes(source.distribution)
    ? SHAPES[source.distribution](source)
    : null;
}

/** @param {JobRequest} source */
export function sketch(source) {
  const family = String(source.distribution);
  const shape = shapeOf(source);
  const scale = typeof source.scale === "number" ? source.scale : 1;
  const path = shape ? outline(shape, scale < 0) : "";
  const frame = {
    class: "sketch",
    width: WIDTH,
    height: HEIGHT,
    role: "img",
    "aria-label": `The shape of the ${family} distribution`,
  };
  if (!shape || !path) {
    const reason = shape ? "fill in its fields to see it" : "no sketch of this kind";
    return svg("svg", frame, svg("text", { x: WIDTH / 2, y: 40, "text-anchor": "middle" }, reason));
  }
  const ends = [shape.from * scale, shape.to * scale].sort((a, b) => a - b);
  return svg(
    "svg",
    frame,
    svg("path", { d: path }),
    svg("text", { x: MARGIN, y: HEIGHT - 3 }, number(ends[0], 3)),
    svg("text", { x: WIDTH - MARGIN, y: HEIGHT - 3, "text-anchor": "end" }, number(ends[1], 3)),
  );
}
