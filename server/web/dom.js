// Building elements. Text only ever enters the page as text nodes.

/** @typedef {Node | string | number | null | undefined | false} Child */

/**
 * Attributes named `on...` are listeners; one that is false or undefined is left out.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Record<string, any>} [attributes]
 * @param {...(Child | Child[])} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) {
      element.addEventListener(name.slice(2), value);
    } else if (value !== false && value !== undefined) {
      element.setAttribute(name, value === true ? "" : String(value));
    }
  }
  return fill(element, ...children);
}

/**
 * Replaces an element's children.
 * @template {Element} E
 * @param {E} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  const shown = children.flat().filter((child) => child || child === 0);
  element.replaceChildren(...shown.map((child) => (child instanceof Node ? child : String(child))));
  return element;
}

/**
 * @param {string} title
 * @param {Child[]} controls
 * @param {...(Child | Child[])} body
 */
export function card(title, controls, ...body) {
  const head = h("div", { class: "row" }, h("h2", { class: "grow" }, title), controls);
  return h("section", { class: "card" }, head, ...body);
}

/**
 * @param {string} label
 * @param {() => void} onclick
 * @param {string} [kind]
 */
export const button = (label, onclick, kind) =>
  h("button", { type: "button", class: kind, onclick }, label);

/** @param {...Child} text */
export const empty = (...text) => h("p", { class: "empty" }, text);

/** @param {string} what */
export const loading = (what) => h("p", { class: "empty", role: "status" }, `Loading ${what}…`);

/**
 * The daemon's words, with the names that it puts between backticks set as code.
 * @param {string} text
 */
export const prose = (text) =>
  text.split(/`([^`]+)`/).map((part, i) => (i % 2 ? h("code", {}, part) : part));

/** @param {unknown} failure */
export function banner(failure) {
  const text = failure instanceof Error ? failure.message : String(failure);
  return h("p", { class: "banner refusal", role: "alert" }, prose(text));
}

/**
 * A list of choices, each a text or a value and its text.
 * @param {string} label
 * @param {(string | string[])[]} choices
 * @param {string} chosen
 * @param {(value: string) => void} choose
 */
export function menu(label, choices, chosen, choose) {
  const options = choices.map((choice) => {
    const [value, text] = Array.isArray(choice) ? choice : [choice, choice];
    return h("option", { value, selected: value === chosen }, text);
  });
  const list = h("select", { "aria-label": label }, options);
  list.addEventListener("change", () => choose(list.value));
  return list;
}

/** @param {Child[]} cells */
export const tableRow = (cells) => h("tr", {}, cells.map((cell) => h("td", {}, cell)));

/**
 * @param {string[]} headings
 * @param {Child[][]} rows
 * @param {string} [kind]
 */
export function table(headings, rows, kind) {
  const head = h("thead", {}, h("tr", {}, headings.map((text) => h("th", { scope: "col" }, text))));
  return h(
    "div",
    { class: "scroll" },
    h("table", { class: kind }, head, h("tbody", {}, rows.map(tableRow))),
  );
}
