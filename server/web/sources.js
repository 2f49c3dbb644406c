// The form's part for `uncertainty`.
import { button, card, empty, h, menu } from "./dom.js";
import { checkbox, CODECS, field, labelled, pointerOf, store } from "./fields.js";
import { sketch } from "./sketch.js";

const STRUCTURED = ["covariance", "values", "weights", "components"];

/**
 * A new family starts from its example, and keeps about the old one's size.
 * @param {JobRequest} source
 * @param {Family} family
 */
function changed({ on, frame, relative, scale = 1, half_width: half, sigma }, family) {
  const size = scale * (half || sigma || 1);
  const example = Object.entries(family.numbers)
    .filter(([, field]) => field.examples[0] !== field.default)
    .map(([name, field]) => [name, field.examples[0]]);
  /** @type {Record<string, object>} */
  const special = {
    uniform: { half_width: size },
    normal: { sigma: size },
    mgf: { expression: "sinh(s)/s", scale: size },
  };
  const fields = special[family.name] || { ...Object.fromEntries(example), scale: size };
  return JSON.parse(JSON.stringify({ on, distribution: family.name, ...fields, relative, frame }));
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
      job.uncertainty[index] = changed(source, families[names.indexOf(name)]);
      redraw();
    },
  );
  const picture = sketch(source);
  const remove = () => {
    job.uncertainty.splice(index, 1);
    redraw();
  };
  return h(
    "div",
    { class: "source", "data-pointer": pointerOf(path), oninput: picture.update },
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
    h("div", {}, picture.element),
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
