// The API reference, drawn from the daemon's own OpenAPI document and schemas.
import { get } from "./api.js";
import { card, h, prose, table } from "./dom.js";

const METHODS = ["get", "post", "put", "delete"];

/**
 * Follows a reference within the document.
 * @param {any} document
 * @param {any} item
 */
function resolve(document, item) {
  const path = item && typeof item.$ref === "string" && item.$ref.startsWith("#/")
    ? item.$ref.slice(2).split("/")
    : null;
  return path
    ? path.reduce((/** @type {any} */ at, /** @type {string} */ key) => at[key], document)
    : item || {};
}

/** @param {string} [text] */
const phrase = (text = "") => h("span", {}, prose(text));

/**
 * @param {any} document
 * @param {any} schema
 */
function fieldTable(document, schema) {
  const rows = Object.entries(resolve(document, schema).properties || {}).map((
    [name, field],
  ) => [h("code", {}, name), phrase(field.description || resolve(document, field).description)]);
  return rows.length > 0 && table(["field", "meaning"], rows);
}

/**
 * @param {any} api
 * @param {string} path
 * @param {string} method
 */
function operationEntry(api, path, method) {
  const operation = api.paths[path][method];
  const parameters = [...(api.paths[path].parameters || []), ...(operation.parameters || [])].map((
    each,
  ) => resolve(api, each));
  const bodies = Object.entries(resolve(api, operation.requestBody).content || {});
  const answers = Object.entries(operation.responses).map((
    [status, answer],
  ) => [status, phrase(resolve(api, answer).description)]);
  return h(
    "details",
    {},
    h(
      "summary",
      {},
      h("code", {}, h("span", { class: "method" }, method.toUpperCase()), path),
      h("span", { class: "faint" }, ` — ${operation.summary}`),
    ),
    h(
      "div",
      { class: "stack" },
      operation.description && h("p", {}, phrase(operation.description)),
      parameters.length > 0 &&
        table(
          ["parameter", "in", "meaning"],
          parameters.map((each) => [h("code", {}, each.name), each.in, phrase(each.description)]),
        ),
      bodies.length > 0 &&
        h("p", {}, "Body: ", h("code", {}, bodies.map(([type]) => type).join(", "))),
      bodies.map(([, { schema }]) => fieldTable(api, schema)),
      table(["status", "meaning"], answers),
    ),
  );
}

/**
 * @param {string} _
 * @param {AbortSignal} signal
 */
export async function referenceView(_, signal) {
  const [api, job, result] = await Promise.all(
    ["openapi.json", "job.schema.json", "result.schema.json"].map((path) => get(path, signal)),
  );
  const operations = Object.keys(api.paths).flatMap((path) =>
    METHODS.filter((method) => api.paths[path][method]).map((method) => [path, method])
  );
  /** @param {{name: string}} tag */
  const group = ({ name }) =>
    card(
      name[0].toUpperCase() + name.slice(1),
      [],
      h(
        "div",
        {},
        operations.filter(([path, method]) => api.paths[path][method].tags.includes(name)).map((
          [path, method],
        ) => operationEntry(api, path, method)),
      ),
    );
  return h(
    "div",
    { class: "stack" },
    h(
      "div",
      { class: "row" },
      h("h1", { class: "grow" }, `API ${api.info.version}`),
      h("a", { href: "openapi.json" }, "openapi.json"),
    ),
    api.tags.map(group),
    card("A job", [], fieldTable(job, job)),
    card("A result", [], fieldTable(result, result)),
    card("A point of a result", [], fieldTable(result, result.properties.points.items)),
  );
}
