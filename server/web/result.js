// A result: the verdict, and then the point chosen.
import { cloudPanel } from "./cloud.js";
import { densityPanel } from "./density.js";
import { card, empty, fill, h } from "./dom.js";
import { number } from "./format.js";
import { historyCard } from "./history.js";
import { sample } from "./sampling.js";
import { sobolPanel } from "./sobol.js";
import { momentsCard, monteCarloCard, probabilitiesCard } from "./tables.js";
import { verdictCard } from "./verdict.js";

const SETTLE_MILLISECONDS = 150;

/**
 * @param {ResultContext} context
 * @param {(index: number) => void} choose
 */
function pointSlider({ result: { points }, unit }, choose) {
  const last = points.length - 1;
  const slider = h("input", {
    type: "range",
    class: "grow",
    min: 0,
    max: last,
    value: last,
    "aria-label": "Point",
  });
  const where = h("strong");
  const describe = () => {
    const { t, epoch } = points[slider.valueAsNumber];
    fill(where, `t = ${number(t, 7)} ${unit("t")}${epoch ? ` · ${epoch}` : ""}`);
    slider.setAttribute("aria-valuetext", where.textContent || "");
  };
  let timer = 0;
  slider.addEventListener("input", () => {
    describe();
    clearTimeout(timer);
    timer = setTimeout(() => choose(slider.valueAsNumber), SETTLE_MILLISECONDS);
  });
  describe();
  return h("div", { class: "row" }, last > 0 && slider, where);
}

/** @param {ResultContext} context */
export function resultView(context) {
  const { id, result } = context;
  const { points } = result;
  const [cloud, density, sobol] = [cloudPanel(context), densityPanel(context), sobolPanel(context)];
  const numbers = h("div", { class: "stack" });
  const uncertain = points.some((point) => point.std.some((spread) => spread > 0));
  let shown = -1;

  /** @param {number} index */
  const choose = async (index) => {
    const point = points[shown = index];
    fill(
      numbers,
      momentsCard(context, point),
      probabilitiesCard(point),
      monteCarloCard(context, point),
    );
    if (!uncertain) {
      return;
    }
    sobol.show(point);
    cloud.show(point, null, "Sampling…");
    density.show(point, null);
    try {
      const drawn = await sample(id, index, point.sampling && point.sampling.samples);
      if (shown === index) {
        cloud.show(point, drawn, "The dashed ellipse is what a linear covariance would have said.");
        density.show(point, drawn);
      }
    } catch (failure) {
      cloud.show(points[shown], null, `No samples: ${/** @type {Error} */ (failure).message}`);
    }
  };
  choose(points.length - 1);

  const noSobol = () =>
    card(
      "Sobol indices",
      [],
      empty(
        "To see which inputs matter, ",
        h("a", { href: `#/new/${id}` }, "rerun"),
        " with Sobol indices ticked.",
      ),
    );
  const shares = points[0].sobol ? sobol.element : noSobol();
  const timed = points.length > 1;
  return h(
    "div",
    { class: "stack" },
    verdictCard(result),
    pointSlider(context, choose),
    uncertain &&
      h(
        "div",
        { class: "columns" },
        cloud.element,
        h("div", { class: "stack" }, density.element, timed ? historyCard(context) : shares),
      ),
    numbers,
    uncertain && timed && shares,
  );
}
