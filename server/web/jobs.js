// The caller's jobs.
import { banner, button, fill, h, menu } from "./dom.js";
import { date, duration } from "./format.js";
import { pagedTable } from "./paging.js";

/** @type {Record<string, string>} */
const TONES = { queued: "", running: "caution", succeeded: "good", failed: "bad", cancelled: "" };

/** @param {Job} job */
export const statusBadge = ({ status }) => h("span", { class: `badge ${TONES[status]}` }, status);

/** @param {Job} job */
const cells = (job) => [
  h("a", { href: `#/jobs/${job.id}` }, job.name || `Job ${job.id.slice(-8)}`),
  statusBadge(job),
  job.owner || "–",
  date(job.created),
  job.started && job.finished ? duration(Date.parse(job.finished) - Date.parse(job.started)) : "–",
  h("a", { href: `#/new/${job.id}` }, "Rerun with changes"),
];

/** @param {AbortSignal} signal */
export async function jobsView(signal) {
  let status = "";
  const list = () =>
    pagedTable({
      path: status ? `v1/jobs?status=${status}` : "v1/jobs",
      key: "jobs",
      headings: ["name", "status", "owner", "submitted", "took", ""],
      cells,
      none: status
        ? [`No job is ${status}.`]
        : ["No jobs yet. ", h("a", { href: "#/new" }, "Run an example"), " to see a first cloud."],
    }, signal);
  const body = h("section", { class: "card" }, await list());
  const refresh = async () => fill(body, await list().catch(banner));
  const filter = menu("Status", [["", "any status"], ...Object.keys(TONES)], "", (chosen) => {
    status = chosen;
    refresh();
  });
  return h(
    "div",
    { class: "stack" },
    h(
      "div",
      { class: "row" },
      h("h1", { class: "grow" }, "Jobs"),
      filter,
      button("Refresh", refresh),
    ),
    body,
  );
}
