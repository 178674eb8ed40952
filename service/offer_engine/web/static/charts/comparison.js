/** Savings of the mechanisms over flexibility. */

import { MECHANISMS } from "../text/mechanisms.js";
import { amount, number } from "../text/numbers.js";
import { chart } from "./chart.js";
import { moneyAxis } from "./money.js";
import { categoryAxis, COLOURS, line } from "./theme.js";

const LOOKS = {
  base: [COLOURS.orange, "triangle"],
  optimized: [COLOURS.blue, "circle"],
  robust: [COLOURS.green, "rect"],
  broadcast: [COLOURS.purple, "diamond"],
};

export const scaleName = (scale) => `× ${number(scale)}`;

export function savingsChart(rows, scales, currency) {
  const at = (scale, mechanism) =>
    rows.find((row) => row.discomfort_scale === scale && row.mechanism === mechanism).cost;
  const mechanisms = [...new Set(rows.map((row) => row.mechanism))];
  const series = mechanisms.map((mechanism) => {
    const [colour, symbol] = LOOKS[mechanism];
    const savings = scales.map((scale) => at(scale, mechanism).savings);
    return line(MECHANISMS[mechanism].name, savings, colour, { symbol, showSymbol: true, symbolSize: 10 });
  });
  const { baseline, dictatorial } = rows[0].cost;
  const ceiling = scales.map(() => baseline - dictatorial);
  const option = {
    xAxis: categoryAxis("Customers’ discomfort (more flexible to the left)", scales.map(scaleName)),
    yAxis: moneyAxis("Savings", currency),
    series: [...series, line("If load moved unpaid", ceiling, COLOURS.grey, { dash: "dashed" })],
  };
  return chart("Savings of each mechanism as discomfort grows", option, { show: amount, size: "tall" });
}
