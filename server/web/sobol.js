// Which inputs an output's variance comes from.
import { card, menu } from "./dom.js";
import { axis, colour, plot } from "./plot.js";

const MOST_BARS = 12;

/** @param {ResultContext} context */
export function sobolPanel({ result: { outputs } }) {
  let i = 0;
  let draw = () => {};
  const chart = plot();
  const choice = menu("Output", outputs, outputs[i], (name) => {
    i = outputs.indexOf(name);
    draw();
  });
  /** @param {NonNullable<Point["sobol"]>} sobol */
  const bars = ({ inputs, first, total }) => {
    const order = inputs.map((_, k) => k).sort((a, b) => Number(total[i][b]) - Number(total[i][a]))
      .slice(0, MOST_BARS);
    /**
     * @param {string} label
     * @param {(number | null)[]} shares
     * @param {string} tint
     */
    const set = (label, shares, tint) => ({
      label,
      data: order.map((k) => shares[k]),
      backgroundColor: colour(tint),
      maxBarThickness: 16,
    });
    return {
      type: "bar",
      data: {
        labels: order.map((k) => inputs[k]),
        datasets: [
          set("alone", first[i], "accent"),
          set("with its interactions", total[i], "second"),
        ],
      },
      options: {
        indexAxis: "y",
        scales: {
          x: axis(`share of the variance of ${outputs[i]}`, { min: 0, max: 1 }),
          y: { grid: { display: false } },
        },
      },
    };
  };
  return {
    element: card("Sobol indices", [choice], chart.element),
    /** @param {Point} point */
    show({ sobol }) {
      draw = () => sobol && chart.show(`Sobol indices of ${outputs[i]}`, () => bars(sobol));
      draw();
    },
  };
}
