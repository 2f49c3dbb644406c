// The frame of the page: routes, the theme and signing in.
import { Refusal, token } from "./api.js";
import { banner, button, empty, fill, h, loading } from "./dom.js";
import { editorView } from "./editor.js";
import { jobView } from "./job.js";
import { jobsView } from "./jobs.js";
import { libraryView } from "./library.js";
import { clearPlots } from "./plot.js";
import { referenceView } from "./reference.js";

/** @type {Record<string, (subject: string, signal: AbortSignal) => Promise<Node>>} */
const VIEWS = {
  new: editorView,
  jobs: (id, signal) => (id ? jobView(id, signal) : jobsView(signal)),
  library: libraryView,
  api: referenceView,
};

/** @param {string} id */
const element = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
let visit = new AbortController();

function signInView() {
  const refused = token.get() !== null;
  token.set(null);
  const input = h("input", {
    id: "token",
    type: "password",
    autocomplete: "off",
    required: true,
    pattern: "\\s*[!-~]+\\s*",
  });
  /** @param {Event} event */
  const onsubmit = (event) => {
    event.preventDefault();
    token.set(input.value.trim());
    show();
  };
  return h(
    "form",
    { class: "card narrow", onsubmit },
    h("h1", {}, "Sign in"),
    h(
      "p",
      { class: "faint" },
      "This daemon asks for a token. Its administrator makes one with ",
      h("code", {}, "tensorbit token add NAME"),
      ".",
    ),
    h("label", { class: "field" }, h("span", {}, "Token"), input),
    refused &&
      h("p", { class: "refusal", role: "alert" }, "That token is unknown, or has been revoked."),
    h("button", { class: "primary" }, "Sign in"),
  );
}

/** @param {unknown} failure */
function failureView(failure) {
  if (failure instanceof Refusal && failure.status === 401) {
    return signInView();
  }
  return h("div", { class: "stack" }, banner(failure), h("div", {}, button("Try again", show)));
}

async function show() {
  visit.abort();
  const { signal } = (visit = new AbortController());
  const [, section = "new", subject = ""] = location.hash.split("/");
  document.title = "tensorbit";
  for (const link of document.querySelectorAll("nav a")) {
    link.removeAttribute("aria-current");
    if (link.getAttribute("href") === `#/${section}`) {
      link.setAttribute("aria-current", "page");
    }
  }
  clearPlots();
  const view = fill(element("view"), loading("the page"));
  const known = Object.keys(VIEWS).includes(section);
  const content = known
    ? await VIEWS[section](subject, signal).catch(failureView)
    : empty("There is no such page.");
  if (!signal.aborted) {
    fill(view, content);
    element("account").hidden = !token.get();
    (document.getElementById("token") || view).focus({ preventScroll: true });
  }
}

/** @param {string} theme */
function setTheme(theme) {
  document.documentElement.dataset.theme = theme;
  fill(element("theme"), theme === "dark" ? "Light theme" : "Dark theme");
  window.dispatchEvent(new Event("themechange"));
}

element("theme").addEventListener("click", () => {
  const theme = document.documentElement.dataset.theme === "dark" ? "light" : "dark";
  localStorage.setItem("theme", theme);
  setTheme(theme);
});
element("account").addEventListener("click", () => {
  token.set(null);
  show();
});
window.addEventListener("hashchange", show);
setTheme(
  localStorage.getItem("theme") ||
    (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light"),
);
show();
