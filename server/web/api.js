// The daemon's public API. Paths are relative, so the page works under a proxy's prefix too.

export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {Problem} problem
   */
  constructor(status, problem) {
    super(problem.detail);
    this.status = status;
    this.problem = problem;
  }
}

// Kept for this tab alone, and never in an address.
export const token = {
  get: () => sessionStorage.getItem("token"),
  /** @param {string | null} value */
  set: (
    value,
  ) => (value ? sessionStorage.setItem("token", value) : sessionStorage.removeItem("token")),
};

/**
 * Throws a Refusal for any answer but success.
 * @param {string} path
 * @param {RequestInit} [options]
 */
export async function send(path, options = {}) {
  const headers = new Headers(options.body ? { "Content-Type": "application/json" } : {});
  if (token.get()) {
    headers.set("Authorization", `Bearer ${token.get()}`);
  }
  const response = await fetch(path, { ...options, headers }).catch((failure) => {
    if (failure.name === "AbortError") {
      throw failure;
    }
    throw new Refusal(0, {
      code: "offline",
      detail: "The daemon does not answer. Check that it is running, and try again.",
    });
  });
  if (!response.ok) {
    const fallback = { code: "unknown", detail: `The server answered ${response.status}.` };
    throw new Refusal(response.status, await response.json().catch(() => fallback));
  }
  return response;
}

/**
 * @param {string} path
 * @param {AbortSignal} [signal]
 * @returns {Promise<any>}
 */
export const get = async (path, signal) => (await send(path, { signal })).json();

/**
 * @param {string} path
 * @param {object | string} [body]
 * @returns {Promise<any>}
 */
export async function post(path, body) {
  const text = typeof body === "object" ? JSON.stringify(body) : body;
  return (await send(path, { method: "POST", body: text })).json();
}

/** @param {string} id */
export const jobPath = (id) => `v1/jobs/${encodeURIComponent(id)}`;

/**
 * @param {string} id
 * @returns {Promise<JobRequest>}
 */
export const requestOf = (id) => get(`${jobPath(id)}/request`);

/**
 * What the daemon assumes for a bare OPM: the Sun, the Moon, and each force that it has data for.
 * @param {string} message in KVN or XML
 */
function dynamicsFor(message) {
  /** @param {string} keyword */
  const given = (keyword) => {
    const found = message.match(
      new RegExp(`(?:^\\s*${keyword}\\s*=|<${keyword}\\b[^>]*>)(\\s*\\S+)`, "m"),
    );
    return found !== null && parseFloat(found[1]) > 0;
  };
  const forces = [["drag", "DRAG"], ["radiation", "SOLAR_RAD"]]
    .filter(([, prefix]) => ["MASS", `${prefix}_AREA`, `${prefix}_COEFF`].every(given))
    .map(([force]) => force);
  return { model: "earth", third_bodies: ["sun", "moon"], forces };
}

/**
 * @param {string} text
 * @returns {JobRequest}
 */
export function jobFromText(text) {
  if (!/^\s*[{[]/.test(text) && /CCSDS_OPM_VERS/.test(text)) {
    return { dynamics: dynamicsFor(text), opm: text, times: { from: 0, to: 86400, count: 25 } };
  }
  const job = JSON.parse(text);
  if (!job || typeof job !== "object" || Array.isArray(job)) {
    throw new SyntaxError("a job is a JSON object");
  }
  return job;
}
