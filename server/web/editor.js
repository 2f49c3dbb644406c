// Composing a job, from an example, a file or an earlier job.
import { get, jobFromText, post, Refusal, requestOf } from "./api.js";
import { banner, button, fill, h, menu } from "./dom.js";
import { jobText } from "./export.js";
import { clearRefusal, showRefusal } from "./fields.js";
import { jobForm } from "./form.js";

/**
 * The job in hand, kept while other views are visited.
 * @type {JobRequest | null}
 */
let draft = null;

/**
 * PowerShell saves UTF-16.
 * @param {File} file
 */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding).decode(bytes);
}

/**
 * Selects the line at fault: by number, or by finding the pointer's keys in turn.
 * @param {HTMLTextAreaElement} area
 * @param {Problem} problem
 */
function selectFault(area, { line, pointer = "" }) {
  const text = area.value;
  const keys = pointer.split("/").slice(1).filter((key) => !/^\d+$/.test(key));
  const at = line
    ? text.split("\n", line - 1).reduce((sum, row) => sum + row.length + 1, 0)
    : keys.reduce((from, key) => Math.max(from, text.indexOf(`"${key}"`, from)), 0);
  area.focus();
  area.setSelectionRange(text.lastIndexOf("\n", at) + 1, `${text}\n`.indexOf("\n", at));
}

class Editor {
  /**
   * @param {JobRequest} job
   * @param {Model[]} models
   * @param {Family[]} families
   */
  constructor(job, models, families) {
    this.job = draft = job;
    this.models = models;
    this.families = families;
    this.asJson = false;
    this.area = h("textarea", { "aria-label": "The job as JSON", spellcheck: "false" });
    this.notice = h("div", { hidden: true });
    this.body = h("div");
    this.tabs = [
      button("Form", () => this.switchTo(false)),
      button("JSON", () => this.switchTo(true)),
    ];
    this.run = h("button", { class: "primary" }, "Run");
    this.draw();
  }

  /** @param {unknown} [failure] */
  tell(failure) {
    fill(this.notice, Boolean(failure) && banner(failure)).hidden = !failure;
  }

  draw() {
    const focused = document.activeElement instanceof HTMLElement &&
      document.activeElement.dataset.pointer;
    this.tabs.forEach((tab, i) =>
      tab.setAttribute("aria-pressed", String(this.asJson === (i === 1)))
    );
    fill(
      this.body,
      this.asJson ? this.area : jobForm(this.job, this.models, this.families, () => this.draw()),
    );
    const again = focused && this.body.querySelector(`[data-pointer="${CSS.escape(focused)}"]`);
    if (again instanceof HTMLElement) {
      again.focus();
    }
  }

  /**
   * Text that is no job stays on show as it is, so that nothing typed is lost.
   * @param {string} text
   * @param {boolean} asJson
   */
  load(text, asJson) {
    try {
      this.job = draft = jobFromText(text);
      this.area.value = jobText(this.job);
      this.asJson = asJson;
      this.tell();
    } catch (failure) {
      this.area.value = text;
      this.asJson = true;
      this.tell(`This is neither a JSON job nor an OPM: ${/** @type {Error} */ (failure).message}`);
    }
    this.draw();
  }

  text() {
    return this.asJson ? this.area.value : jobText(this.job);
  }

  /** @param {boolean} asJson */
  switchTo(asJson) {
    this.load(this.text(), asJson);
  }

  /** @param {unknown} failure */
  refuse(failure) {
    const problem = failure instanceof Refusal ? failure.problem : null;
    if (problem && !this.asJson && showRefusal(this.body, problem)) {
      return;
    }
    this.tell(problem && problem.pointer ? `${problem.pointer}: ${problem.detail}` : failure);
    if (problem && this.asJson) {
      selectFault(this.area, problem);
    }
  }

  async submit() {
    this.tell();
    clearRefusal(this.body);
    this.run.disabled = true;
    try {
      const text = this.text();
      const { id } = await post("v1/jobs", text);
      draft = jobFromText(text);
      location.hash = `#/jobs/${id}`;
    } catch (failure) {
      this.refuse(failure);
    }
    this.run.disabled = false;
  }
}

/**
 * @param {HTMLElement} zone
 * @param {(files: FileList | null) => void} open
 */
function acceptDrops(zone, open) {
  for (const type of /** @type {const} */ (["dragover", "dragleave", "drop"])) {
    zone.addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("dropping", type === "dragover");
      if (type === "drop" && event.dataTransfer) {
        open(event.dataTransfer.files);
      }
    });
  }
}

/**
 * @param {string} earlier a job to start from, or ""
 * @param {AbortSignal} signal
 */
export async function editorView(earlier, signal) {
  const [{ examples }, { models }, { families }] = await Promise.all(
    ["v1/examples", "v1/models", "v1/distributions?limit=1"].map((path) => get(path, signal)),
  );
  /** @type {Map<string, JobRequest>} */
  const byFile = new Map(
    examples.map((/** @type {{file: string, job: JobRequest}} */ { file, job }) => [file, job]),
  );
  const first = earlier
    ? await requestOf(earlier)
    : draft || jobFromText(jobText(byFile.get("two-body.json") || {}));
  const editor = new Editor(first, models, families);

  /** @param {FileList | null} files */
  const open = async (files) =>
    files && files[0] && editor.load(await textOf(files[0]), editor.asJson);
  const picker = h("input", { type: "file", hidden: true, onchange: () => open(picker.files) });
  const choices = [
    ["", "Start from an example…"],
    ...[...byFile].map(([file, job]) => [file, job.name || file]),
  ];
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    editor.submit();
  };
  const view = h(
    "form",
    { class: "stack", onsubmit },
    h(
      "div",
      { class: "row" },
      h("h1", { class: "grow" }, "New job"),
      menu(
        "Example",
        choices,
        "",
        (file) => file && editor.load(jobText(byFile.get(file) || {}), editor.asJson),
      ),
      button("Open a job or OPM…", () => picker.click()),
      picker,
      editor.tabs,
      editor.run,
    ),
    editor.notice,
    editor.body,
    h("p", { class: "faint" }, "You can also drop a job file or an OPM anywhere on this form."),
  );
  acceptDrops(view, open);
  return view;
}
