// What all analysts share: moment tables, named distributions and files.
import { get } from "./api.js";
import { banner, button, card, fill, h, loading, table } from "./dom.js";
import { download } from "./export.js";
import { date, number } from "./format.js";
import { pagedTable } from "./paging.js";
import { sketch } from "./sketch.js";

/**
 * A name that opens to show more, fetched on first use.
 * @param {string} name
 * @param {string} path
 * @param {(reply: any) => Node} describe
 */
function disclosure(name, path, describe) {
  const body = h("div", { class: "stack" }, loading(name));
  const details = h(
    "details",
    {},
    h("summary", { class: "mono" }, name.length > 80 ? `${name.slice(0, 80)}…` : name),
    body,
  );
  details.addEventListener(
    "toggle",
    async () => fill(body, await get(path).then(describe, banner)),
    { once: true },
  );
  return details;
}

/** @param {{id: string, key: string, degree: number, uses: number, created: string}} record */
function tableCells({ id, key, degree, uses, created }) {
  /** @param {{moments?: number[]}} reply */
  const describe = ({ moments = [] }) =>
    table(["i", "E[zⁱ]"], moments.slice(0, 9).map((value, i) => [i, number(value, 8)]), "numbers");
  return [
    disclosure(key, `v1/moment-tables/${id}`, describe),
    degree,
    uses.toLocaleString("en"),
    date(created),
  ];
}

/** @param {Asset} asset */
function distributionCells({ name, owner, version, created }) {
  /** @param {JobRequest} stored */
  const describe = (stored) =>
    h(
      "div",
      { class: "stack" },
      sketch(stored).element,
      h("pre", { tabindex: 0 }, JSON.stringify(stored, null, 1).slice(0, 4000)),
    );
  return [
    disclosure(name, `v1/distributions/${encodeURIComponent(name)}`, describe),
    owner || "–",
    version,
    date(created),
  ];
}

/**
 * @param {string} _
 * @param {AbortSignal} signal
 */
export async function libraryView(_, signal) {
  const notice = h("div", { hidden: true });
  /** @param {Asset} asset */
  const fileCells = ({ name, owner, version, size, created }) => [
    h("span", { class: "mono" }, name),
    owner || "–",
    version,
    size < 1000 ? `${size} B` : `${number(size / 1000, 3)} kB`,
    date(created),
    button("Download", () => download(`v1/files/${encodeURIComponent(name)}`, name, notice)),
  ];
  /** @param {string} route */
  const hint = (
    route,
  ) => ["None yet. Store one with ", h("code", {}, `PUT /v1/${route}/NAME`), "."];
  const [tables, distributions, files] = await Promise.all([
    {
      path: "v1/moment-tables",
      key: "tables",
      headings: ["shape", "degree", "uses", "computed"],
      cells: tableCells,
      none: ["None yet. The first job that needs a table computes it."],
    },
    {
      path: "v1/distributions",
      key: "distributions",
      headings: ["name", "owner", "version", "stored"],
      cells: distributionCells,
      none: hint("distributions"),
    },
    {
      path: "v1/files",
      key: "files",
      headings: ["name", "owner", "version", "size", "stored", ""],
      cells: fileCells,
      none: hint("files"),
    },
  ].map((listing) => pagedTable(listing, signal)));
  return h(
    "div",
    { class: "stack" },
    h("h1", {}, "Library"),
    notice,
    card("Named distributions", [], distributions),
    card("Files", [], files),
    card("Moment tables", [], tables),
  );
}
