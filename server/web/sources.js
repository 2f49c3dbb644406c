// The form's part for `uncertainty`.
import { button, card, empty, fill, h, menu } from "./dom.js";
import { checkbox, CODECS, field, labelled, pointerOf, store } from "./fields.js";
import { sketch } from "./sketch.js";

/**
 * What a family starts with when it is chosen.
 * @type {Record<string, object>}
 */
const STARTERS = {
  degenerate: { value: 0 },
  uniform: { half_width: 1 },
  normal: { sigma: 1 },
  laplace: { sigma: 1 },
  truncated_normal: { sigma: 1, lower: -2, upper: 2 },
  triangular: { lower: -1, mode: 0, upper: 1 },
  gamma: { shape: 2, rate: 1 },
  chi_squared: { dof: 3 },
  exponential: { rate: 1 },
  beta: { alpha: 2, beta: 5 },
  bernoulli: { p: 0.5 },
  binomial: { n: 10, p: 0.3 },
  poisson: { rate: 3 },
  geometric: { p: 0.4 },
  mgf: { expression: "sinh(s)/s" },
};
const STRUCTURED = ["covariance", "values", "weights", "components"];

/**
 * A new family keeps about the old one's size, through `scale`.
 * @param {JobRequest} source
 * @param {string} family
 */
function changed({ on, frame, relative, scale = 1, half_width: half, sigma }, family) {
  const size = scale * (half || sigma || 1);
  const starter = STARTERS[family] || {};
  const sized = family === "uniform"
    ? { half_width: size }
    : family === "normal"
    ? { sigma: size }
    : { scale: size };
  return JSON.parse(
    JSON.stringify({ on, distribution: family, ...starter, ...sized, relative, frame }),
  );
}

/**
 * @param {JobRequest} job
 * @param {number} index
 * @param {Family[]} families
 * @param {() => void} redraw
 */
function sourceRow(job, index, families, redraw) {
  const source = job.uncertainty[index];
  const path = ["uncertainty", index];
  const family = families.find(({ name }) => name === source.distribution);
  /** @param {string} name */
  const input = (name) => {
    const structured = STRUCTURED.includes(name) || Array.isArray(source[name]);
    const codec = structured ? CODECS.json : name === "expression" ? CODECS.text : CODECS.number;
    return field(job, [...path, name], name.replace("_", " "), codec, {
      wide: codec !== CODECS.number,
    });
  };
  const bounded = "lower" in source || "upper" in source;
  const unused = source.distribution !== "uniform"
    ? []
    : bounded
    ? ["half_width"]
    : ["lower", "upper"];
  const names = families.map(({ name }) => name);
  const choice = menu(
    "Distribution",
    family ? names : [String(source.distribution), ...names],
    source.distribution,
    (name) => {
      job.uncertainty[index] = changed(source, name);
      redraw();
    },
  );
  const picture = h("div", {}, sketch(source));
  const remove = () => {
    job.uncertainty.splice(index, 1);
    redraw();
  };
  return h(
    "div",
    {
      class: "source",
      "data-pointer": pointerOf(path),
      oninput: () => fill(picture, sketch(source)),
    },
    h(
      "div",
      { class: "fields" },
      field(job, [...path, "on"], "acts on", CODECS.names, { hint: "x, y, mu" }),
      "use" in source
        ? field(job, [...path, "use"], "named distribution", CODECS.text)
        : labelled("distribution", choice, [...path, "distribution"]),
      (family ? family.fields : []).filter((name) => !unused.includes(name)).map(input),
      "frame" in source && field(job, [...path, "frame"], "frame", CODECS.text),
      field(job, [...path, "scale"], "scale", CODECS.number, { hint: "1" }),
      h(
        "div",
        { class: "field" },
        h("span", {}, "deviation is"),
        checkbox(
          "relative",
          source.relative === true,
          (on) => store(source, ["relative"], on || undefined),
        ),
      ),
    ),
    picture,
    button("Remove", remove, "quiet"),
  );
}

/**
 * @param {JobRequest} job
 * @param {Family[]} families
 * @param {() => void} redraw
 */
export function sourcesCard(job, families, redraw) {
  /** @type {JobRequest[]} */
  const sources = [job.uncertainty || []].flat().filter((source) =>
    source && typeof source === "object"
  );
  if (job.uncertainty) {
    job.uncertainty = sources;
  }
  const add = () => {
    job.uncertainty = [...sources, { on: ["x"], distribution: "normal", sigma: 0.001 }];
    redraw();
  };
  const none = job.opm
    ? "None beside the message's own covariance."
    : "Nothing is uncertain yet. Add a source to get a cloud.";
  return card(
    "Uncertainty",
    [button("Add a source", add)],
    sources.length > 0
      ? sources.map((_, index) => sourceRow(job, index, families, redraw))
      : empty(none),
  );
}
