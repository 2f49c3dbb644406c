// A list from the API, as a table that grows a page at a time.
import { get } from "./api.js";
import { banner, button, empty, fill, h, table, tableRow } from "./dom.js";

/**
 * @typedef {object} Listing
 * @property {string} path with any filters
 * @property {string} key of the records in a reply
 * @property {string[]} headings
 * @property {(record: any) => import("./dom.js").Child[]} cells
 * @property {import("./dom.js").Child[]} none shown when there are no records
 */

/**
 * @param {Listing} listing
 * @param {AbortSignal} signal
 */
export async function pagedTable({ path, key, headings, cells, none }, signal) {
  const first = `${path}${path.includes("?") ? "&" : "?"}limit=50`;
  let page = await get(first, signal);
  if (page[key].length === 0) {
    return empty(...none);
  }
  const shown = table(headings, page[key].map(cells));
  const foot = h("div");
  const offerMore = () => fill(foot, page.next_cursor !== null && button("Show more", more));
  async function more() {
    try {
      page = await get(`${first}&cursor=${encodeURIComponent(page.next_cursor)}`, signal);
      /** @type {HTMLElement} */ (shown.querySelector("tbody")).append(
        ...page[key].map(cells).map(tableRow),
      );
      offerMore();
    } catch (failure) {
      offerMore().append(banner(failure));
    }
  }
  return h("div", { class: "stack" }, shown, offerMore());
}
