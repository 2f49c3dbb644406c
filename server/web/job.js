// One job: its progress, and then its result or its failure.
import { get, jobPath, post, requestOf } from "./api.js";
import { banner, button, card, empty, fill, h, prose } from "./dom.js";
import { downloadButtons, requestCard } from "./export.js";
import { date, unitsOf } from "./format.js";
import { statusBadge } from "./jobs.js";
import { resultView } from "./result.js";

/** @param {Job} job */
const isOver = (job) => job.status !== "queued" && job.status !== "running";

/**
 * @param {Job} job
 * @param {JobRequest} request
 */
function outcome({ id, result, error }, request) {
  if (result) {
    return resultView({ id, request, result, unit: unitsOf(request) });
  }
  if (!error) {
    return h("section", { class: "card" }, empty("This job was cancelled before it finished."));
  }
  return h(
    "section",
    { class: "card verdict bad" },
    h("h2", {}, `This job failed: ${error.code.replace(/_/g, " ")}`),
    h("p", {}, prose(error.detail)),
  );
}

/**
 * @param {string} id
 * @param {AbortSignal} signal
 */
export async function jobView(id, signal) {
  /** @type {[Job, JobRequest]} */
  let [job, request] = await Promise.all([get(jobPath(id), signal), requestOf(id)]);
  const title = job.name || `Job ${job.id.slice(-8)}`;
  document.title = `${title} · tensorbit`;
  const [head, notice, body] = [h("div", { class: "row" }), h("div", { hidden: true }), h("div")];
  /** @param {unknown} failure */
  const tell = (failure) => (fill(notice, banner(failure)).hidden = false);
  const bar = h("progress", { "aria-label": "Progress" });
  const stage = h("p", { class: "faint", role: "status" });

  const show = () => {
    fill(
      head,
      h(
        "div",
        { class: "grow" },
        h("h1", {}, title),
        h(
          "p",
          { class: "faint" },
          `Submitted ${date(job.created)}${job.owner ? ` by ${job.owner}` : ""}`,
        ),
      ),
      statusBadge(job),
      job.result ? downloadButtons(id, job.result, notice) : [],
      button("Rerun with changes", () => (location.hash = `#/new/${id}`)),
    );
    if (isOver(job)) {
      fill(body, outcome(job, request));
    }
  };
  const follow = async () => {
    fill(
      body,
      card(
        "Working",
        [button("Cancel", () => post(`${jobPath(id)}/cancel`).catch(tell))],
        bar,
        stage,
      ),
    );
    while (!isOver(job)) {
      const { status } = job;
      bar.value = job.progress;
      fill(
        stage,
        `${
          status === "queued" ? "Waiting for a worker" : `${Math.floor(100 * job.progress)}% done`
        }. You can leave, and come back by this page's address.`,
      );
      try {
        job = await get(`${jobPath(id)}?wait=0.5`, signal);
        notice.hidden = true;
      } catch (failure) {
        if (signal.aborted) {
          return;
        }
        tell(failure);
        await new Promise((resolve) => setTimeout(resolve, 2000));
      }
      if (job.status !== status) {
        show();
      }
    }
  };
  show();
  if (!isOver(job)) {
    follow();
  }
  return h("div", { class: "stack" }, head, notice, body, requestCard(request));
}
