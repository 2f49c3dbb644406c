// The form for a job's common fields. It edits the job in place, and leaves other fields alone.
import { card, h, menu } from "./dom.js";
import { checkbox, CODECS, field, labelled, store, valueAt } from "./fields.js";
import { unitsOf, withUnit } from "./format.js";
import { sourcesCard } from "./sources.js";

const CARTESIAN = ["x", "y", "z", "vx", "vy", "vz"];
const SHOWN = [
  "name",
  "dynamics",
  "state",
  "elements",
  "parameters",
  "epoch",
  "frame",
  "opm",
  "uncertainty",
  "times",
  "event",
  "order",
  "accuracy",
  "moments",
  "include",
  "verify",
];

/**
 * @param {JobRequest} job
 * @param {string} group
 * @param {string[]} names
 * @param {(name: string) => string} label
 */
function numbers(job, group, names, label) {
  const inputs = names.map((name, i) =>
    field(job, [group, Array.isArray(job[group]) ? i : name], label(name), CODECS.number)
  );
  return inputs.length > 0 && h("div", { class: "fields", "data-pointer": `/${group}` }, inputs);
}

/**
 * The parameters that the model calls for, with the options that the job has turned on.
 * @param {JobRequest} job
 * @param {Model} [model]
 */
function neededBy(job, model) {
  if (!model || job.opm) {
    return [];
  }
  const dynamics = job.dynamics || {};
  const options = [...Object.keys(dynamics), dynamics.forces].flat();
  const inUse = Object.entries(model.needs || {}).filter(([option]) => options.includes(option));
  return [...(model.parameters || []), ...inUse.flatMap(([, names]) => names)];
}

/**
 * A custom model's equations, or whatever options another model has been given.
 * @param {JobRequest} job
 * @param {string[]} states
 */
function dynamicsFields(job, states) {
  const listed = Array.isArray(valueAt(job, ["dynamics", "equations"]));
  const equations = (listed ? states : []).map((state, i) =>
    field(job, ["dynamics", "equations", i], `d(${state})/dt`, CODECS.text, { wide: true })
  );
  const options = Object.keys(job.dynamics || {})
    .filter((key) => !["model", "states", "equations"].includes(key))
    .map((key) =>
      field(job, ["dynamics", key], key.replace(/_/g, " "), CODECS.json, {
        wide: typeof job.dynamics[key] === "object",
      })
    );
  return equations.length + options.length > 0 && h("div", { class: "fields" }, equations, options);
}

/**
 * @param {JobRequest} job
 * @param {Model[]} models
 * @param {() => void} redraw
 */
function systemCard(job, models, redraw) {
  const name = String(valueAt(job, ["dynamics", "model"]) || "earth");
  const model = models.find((each) => each.name === name);
  const names = [...new Set([...models.map((each) => each.name), "custom", name])];
  const states = [valueAt(job, ["dynamics", "states"]) || CARTESIAN].flat();
  const choice = menu("Model", names, name, (chosen) => {
    job.dynamics = chosen === "custom"
      ? { model: chosen, states, equations: states.map(() => "0") }
      : { model: chosen };
    redraw();
  });
  const parameters = [...new Set([...neededBy(job, model), ...Object.keys(job.parameters || {})])];
  const unit = unitsOf(job);
  /** @param {string} each */
  const label = (each) => withUnit(each, unit(each).replace(/.* units/, ""));
  const dated = Boolean(model && model.dated) && !job.opm;
  return card(
    "System",
    [],
    h(
      "div",
      { class: "fields" },
      field(job, ["name"], "name", CODECS.text, { wide: true }),
      labelled("model", choice, ["dynamics"]),
      dated &&
        field(job, ["epoch"], "epoch", CODECS.text, {
          wide: true,
          hint: "2026-01-01T00:00:00 UTC",
        }),
      Boolean(model && model.centre) && !job.opm &&
        field(job, ["frame"], "frame", CODECS.text, { hint: dated ? "GCRF" : undefined }),
    ),
    model && h("p", { class: "faint" }, model.description),
    dynamicsFields(job, states),
    job.opm
      ? h("div", { "data-pointer": "/opm" }, h("pre", { tabindex: 0 }, job.opm))
      : job.elements
      ? numbers(job, "elements", Object.keys(job.elements), label)
      : numbers(job, "state", states, label),
    numbers(job, "parameters", parameters, String),
  );
}

/**
 * @param {JobRequest} job
 * @param {() => void} redraw
 */
function whenFields(job, redraw) {
  const kind = job.event
    ? "event"
    : valueAt(job, ["times", "count"]) !== undefined
    ? "range"
    : "list";
  const choice = menu(
    "Points",
    [["list", "at listed times"], ["range", "at even times"], ["event", "at an event"]],
    kind,
    (chosen) => {
      const end = job.event
        ? job.event.until
        : kind === "range"
        ? job.times.to
        : [job.times || 1].flat().pop();
      const starts = {
        list: { times: [end] },
        range: { times: { from: 0, to: end, count: 25 } },
        event: { event: { expression: "y", until: end } },
      };
      delete job.times;
      delete job.event;
      Object.assign(job, starts[/** @type {keyof typeof starts} */ (chosen)]);
      redraw();
    },
  );
  const direction = menu(
    "Direction",
    ["any", "increasing", "decreasing"],
    valueAt(job, ["event", "direction"]),
    (chosen) => store(job, ["event", "direction"], chosen),
  );
  const inputs = {
    list: () => [field(job, ["times"], "times", CODECS.numbers, { wide: true })],
    range: () =>
      ["from", "to", "count"].map((key) => field(job, ["times", key], key, CODECS.number)),
    event: () => [
      field(job, ["event", "expression"], "where this is zero", CODECS.text, { wide: true }),
      labelled("direction", direction, ["event", "direction"]),
      field(job, ["event", "until"], "search until", CODECS.number),
    ],
  };
  return h(
    "div",
    { class: "fields", "data-pointer": job.event ? "/event" : "/times" },
    labelled("points", choice, ["points"]),
    inputs[kind](),
  );
}

/**
 * @param {JobRequest} job
 * @param {() => void} redraw
 */
function answerCard(job, redraw) {
  const included = () => [job.include || []].flat();
  const boxes = [["sobol", "Sobol indices"], ["density", "densities"], [
    "map",
    "the map's coefficients",
  ]].map(([part, label]) =>
    checkbox(label, included().includes(part), (on) => {
      const parts = [...included().filter((other) => other !== part), ...(on ? [part] : [])];
      store(job, ["include"], parts.length > 0 ? parts : undefined);
    })
  );
  const others = Object.keys(job).filter((key) => !SHOWN.includes(key));
  return card(
    "Answer",
    [],
    whenFields(job, redraw),
    h(
      "div",
      { class: "fields" },
      field(job, ["accuracy"], "accuracy, in σ", CODECS.number, { hint: "1e-4" }),
      field(job, ["order"], "or a fixed order", CODECS.number),
      field(job, ["moments"], "highest moment", CODECS.number, { hint: "4" }),
      field(job, ["verify", "samples"], "Monte Carlo samples", CODECS.number, { hint: "none" }),
    ),
    h("div", { class: "row", "data-pointer": "/include" }, boxes),
    others.length > 0 && h("p", { class: "faint" }, `Also set, under JSON: ${others.join(", ")}.`),
  );
}

/**
 * @param {JobRequest} job
 * @param {Model[]} models
 * @param {Family[]} families
 * @param {() => void} redraw
 */
export function jobForm(job, models, families, redraw) {
  return h(
    "div",
    { class: "stack" },
    h("div", { class: "columns" }, systemCard(job, models, redraw), answerCard(job, redraw)),
    sourcesCard(job, families, redraw),
  );
}
