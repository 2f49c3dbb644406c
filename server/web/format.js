// Numbers, dates and units, as people read them.

/**
 * @param {number | null | undefined} value
 * @param {number} [digits]
 */
export function number(value, digits = 4) {
  if (value === null || value === undefined || !Number.isFinite(value)) {
    return "–";
  }
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  const plain = size === 0 || (size >= 1e-3 && size < 10 ** Math.max(digits, 6));
  return (plain ? String(rounded) : rounded.toExponential().replace("+", "")).replace(/-/g, "−");
}

/**
 * With as many digits as it takes to tell the value from one a little way off.
 * @param {number} value
 * @param {number} spread
 */
export function resolved(value, spread) {
  const digits = spread > 0 && value ? Math.ceil(Math.log10(Math.abs(value) / spread)) + 3 : 6;
  return number(value, Math.min(Math.max(digits, 3), 15));
}

/** @param {string | null} time */
export const date = (time) => (time ? `${time.slice(0, 10)} ${time.slice(11, 19)} UTC` : "–");

/** @param {number} milliseconds */
export const duration = (milliseconds) =>
  milliseconds < 1000 ? `${number(milliseconds, 2)} ms` : `${number(milliseconds / 1000, 2)} s`;

/** @type {[RegExp, number][]} */
const KINDS = [
  [/^(body_)?[xyz]$|^(a|altitude)$/, 0],
  [/^(body_)?v[xyz]$/, 1],
  [/^t$/, 2],
  [/^(i|raan|argp|(true|mean)_(anomaly|longitude))$/, 3],
];

/** @type {Record<string, string[]>} */
const UNITS = {
  earth: ["km", "km/s", "s", "deg"],
  small_body: ["km", "km/s", "s", "deg"],
  cr3bp: ["LU", "LU/TU", "TU"],
  two_body: ["length units", "speed units", "time units"],
  j2: ["length units", "speed units", "time units"],
};

/**
 * Gives each name's unit, or "" where the job does not settle it.
 * @param {JobRequest} request
 * @returns {(name: string) => string}
 */
export function unitsOf(request) {
  const model = request.dynamics ? String(request.dynamics.model).toLowerCase() : "earth";
  const units = UNITS[model] || ["", "", "time units"];
  const derived = [request.outputs].flat().filter((output) => output && output.expression);
  return (name) => {
    const kind = KINDS.find(([pattern]) => pattern.test(name));
    return (kind && !derived.some((output) => output.name === name) && units[kind[1]]) || "";
  };
}

/**
 * @param {string} name
 * @param {string} unit
 */
export const withUnit = (name, unit) => (unit ? `${name} (${unit})` : name);
