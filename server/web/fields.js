// Inputs bound to places in a job. Each carries its JSON pointer, so that a refusal can find it.
import { h, prose } from "./dom.js";

/** @typedef {(string | number)[]} Path */
/** @typedef {{show: (value: any) => string, read: (text: string) => any}} Codec */

/** @param {Path} path */
export const pointerOf = (path) =>
  path.map((key) => `/${String(key).replace(/~/g, "~0").replace(/\//g, "~1")}`).join("");

/**
 * @param {any} root
 * @param {Path} path
 */
export const valueAt = (root, path) =>
  path.reduce(
    (value, key) => (value === undefined || value === null ? undefined : value[key]),
    root,
  );

/**
 * Undefined removes the field, and any object that this empties.
 * @param {any} root
 * @param {Path} path
 * @param {any} value
 */
export function store(root, [key, ...rest], value) {
  if (rest.length > 0) {
    root[key] = root[key] && typeof root[key] === "object" ? root[key] : {};
    store(root[key], rest, value);
    value = Object.keys(root[key]).length > 0 ? root[key] : undefined;
  }
  if (value === undefined && !Array.isArray(root)) {
    delete root[key];
  } else {
    root[key] = value === undefined ? "" : value;
  }
}

/**
 * Text that is no number stays text, for the daemon to refuse in its own words.
 * @param {string} text
 */
const numberOrText = (text) => (Number.isFinite(Number(text)) ? Number(text) : text);
/** @param {string} text */
const words = (text) => text.split(/[\s,]+/).filter(Boolean);

/** @type {Record<string, Codec>} */
export const CODECS = {
  text: { show: String, read: String },
  number: { show: String, read: numberOrText },
  names: { show: (value) => [value].flat().join(", "), read: words },
  numbers: {
    show: (value) => [value].flat().join(", "),
    // A date may have a space before its time scale.
    read: (text) => text.split(/\s*,\s*|\s+(?![A-Z])/).filter(Boolean).map(numberOrText),
  },
  json: {
    show: (value) => JSON.stringify(value),
    read(text) {
      try {
        return JSON.parse(text);
      } catch (_) {
        return text;
      }
    },
  },
};

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Path} path
 * @param {boolean} [wide]
 */
export function labelled(label, control, path, wide = false) {
  control.dataset.pointer = pointerOf(path);
  return h("label", { class: wide ? "field wide" : "field" }, h("span", {}, label), control);
}

/**
 * @param {JobRequest} job
 * @param {Path} path
 * @param {string} label
 * @param {Codec} codec
 * @param {{wide?: boolean, hint?: string}} look
 */
export function field(job, path, label, codec, { wide, hint } = {}) {
  const value = valueAt(job, path);
  const input = h("input", {
    value: value === undefined ? "" : codec.show(value),
    placeholder: hint,
    spellcheck: "false",
  });
  input.addEventListener(
    "input",
    () => store(job, path, input.value.trim() ? codec.read(input.value.trim()) : undefined),
  );
  return labelled(label, input, path, wide);
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => void} change
 */
export function checkbox(label, checked, change) {
  const box = h("input", { type: "checkbox", checked });
  box.addEventListener("change", () => change(box.checked));
  return h("label", {}, box, ` ${label}`);
}

/**
 * Shows a refusal beside the field, or the group of fields, that it points to most closely.
 * Returns false if the form has none.
 * @param {HTMLElement} form
 * @param {Problem} problem
 */
export function showRefusal(form, { pointer = "", detail }) {
  const places = /** @type {HTMLElement[]} */ ([...form.querySelectorAll("[data-pointer]")]);
  /** @param {HTMLElement} element */
  const own = (element) => element.dataset.pointer || "";
  const [place] = places.filter((each) => `${pointer}/`.startsWith(`${own(each)}/`)).sort((a, b) =>
    own(b).length - own(a).length
  );
  if (!place) {
    return false;
  }
  const message = h("p", { class: "refusal", id: "refusal", role: "alert" }, prose(detail));
  (place.closest(".fields") || place).append(message);
  place.setAttribute("aria-invalid", "true");
  place.setAttribute("aria-describedby", message.id);
  place.focus();
  message.scrollIntoView({ block: "nearest" });
  return true;
}

/** @param {HTMLElement} form */
export function clearRefusal(form) {
  form.querySelectorAll("#refusal").forEach((message) => message.remove());
  form.querySelectorAll("[aria-invalid]").forEach((place) => place.removeAttribute("aria-invalid"));
}
