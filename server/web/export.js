// Taking a job away: its result as a file, or its request as code.
import { jobPath, send, token } from "./api.js";
import { banner, button, card, fill, h, menu } from "./dom.js";

/**
 * JSON with each short part on one line.
 * @param {any} value
 * @param {string} [indent]
 * @returns {string}
 */
export function jobText(value, indent = "") {
  const flat = JSON.stringify(value);
  if (!value || typeof value !== "object" || (indent && flat.length < 88)) {
    return flat;
  }
  const inner = `${indent}  `;
  const list = Array.isArray(value);
  const items = Object.entries(value).map(([key, item]) =>
    `${inner}${list ? "" : `${JSON.stringify(key)}: `}${jobText(item, inner)}`
  );
  return `${list ? "[" : "{"}\n${items.join(",\n")}\n${indent}${list ? "]" : "}"}`;
}

/**
 * The job goes in as JSON text, in a form that the language takes literally. The token is left to
 * the environment, so that it is not pasted around.
 * @type {Record<string, (url: string, job: string, signed: boolean) => string>}
 */
const SNIPPETS = {
  curl: (url, job, signed) =>
    `curl ${
      signed ? '-H "Authorization: Bearer $TENSORBIT_TOKEN" ' : ""
    }--data-binary @- '${url}' <<'JOB'\n${job}\nJOB`,
  Python: (url, job, signed) =>
    [
      `import json, ${signed ? "os, " : ""}urllib.request\n`,
      `job = r'''${job.replace(/'/g, "\\u0027")}'''`,
      `request = urllib.request.Request("${url}", job.encode())`,
      ...(signed
        ? ['request.add_header("Authorization", "Bearer " + os.environ["TENSORBIT_TOKEN"])']
        : []),
      "reply = json.load(urllib.request.urlopen(request))",
    ].join("\n"),
  MATLAB: (url, job, signed) =>
    [
      `job = [ ...\n${
        job.split("\n").map((line) => `  '${line.replace(/'/g, "''")}' ...`).join("\n")
      }\n];`,
      "options = weboptions('MediaType', 'application/json', 'Timeout', 70);",
      "options.CharacterEncoding = 'UTF-8';",
      ...(signed
        ? ["options.HeaderFields = {'Authorization', ['Bearer ' getenv('TENSORBIT_TOKEN')]};"]
        : []),
      `reply = webwrite('${url}', job, options);`,
    ].join("\n"),
};

/** @param {JobRequest} request */
export function requestCard(request) {
  const url = new URL("v1/jobs?wait=60", location.href).href;
  const code = h("pre", { tabindex: 0 });
  const status = h("span", { class: "faint", role: "status" });
  /** @param {string} language */
  const show = (language) => {
    fill(code, SNIPPETS[language](url, jobText(request), Boolean(token.get())));
    fill(status);
  };
  // The clipboard is closed to pages served over plain HTTP from another machine.
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(code.textContent || "");
      fill(status, "Copied.");
    } catch (_) {
      /** @type {Selection} */ (getSelection()).selectAllChildren(code);
      fill(status, "Selected: press Ctrl+C.");
    }
  };
  show("curl");
  return card("The request", [
    status,
    menu("Language", Object.keys(SNIPPETS), "curl", show),
    button("Copy", copy),
  ], code);
}

/**
 * @param {string} path
 * @param {string} name
 * @param {HTMLElement} notice where a failure is shown
 */
export async function download(path, name, notice) {
  try {
    const href = URL.createObjectURL(await (await send(path)).blob());
    h("a", { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
    notice.hidden = true;
  } catch (failure) {
    fill(notice, banner(failure)).hidden = false;
  }
}

/**
 * @param {string} id
 * @param {Result} result
 * @param {HTMLElement} notice
 */
export function downloadButtons(id, result, notice) {
  const formats = ["json", "csv", ...(result.points[0].epoch ? ["oem"] : [])];
  return formats.map((format) =>
    button(
      `↓ ${format.toUpperCase()}`,
      () => download(`${jobPath(id)}/result?format=${format}`, `${id}.${format}`, notice),
    )
  );
}
