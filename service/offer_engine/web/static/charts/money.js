/** What becomes of the supply cost that a plan avoids. */

import { amount, compact } from "../text/numbers.js";
import { chart } from "./chart.js";
import { bars, categoryAxis, COLOURS, valueAxis } from "./theme.js";

const PARTS = [
  { name: "Kept as savings", colour: COLOURS.blue, of: (cost) => cost.savings },
  { name: "Paid for moved load", colour: COLOURS.sky, of: (cost) => cost.discounts - cost.wasted_discounts },
  { name: "Paid for load that stayed", colour: COLOURS.orange, of: (cost) => cost.wasted_discounts },
];

export function moneyAxis(name, currency, options) {
  const axis = valueAxis(`${name} (${currency})`, options);
  axis.axisLabel.formatter = compact;
  return axis;
}

/** A bar for each `[name, cost]`. Its parts add up to the supply cost avoided. */
export function moneyChart(costs, currency) {
  const part = ({ name, colour, of }) =>
    bars(
      name,
      costs.map(([, cost]) => of(cost)),
      colour,
      { stack: "cost", itemStyle: { borderColor: "#fff", borderWidth: 1 } },
    );
  const names = costs.map(([name]) => name);
  const option = {
    grid: { top: 0, right: 24 },
    xAxis: moneyAxis("Supply cost avoided", currency, { splitNumber: 4 }),
    yAxis: { ...categoryAxis("", names), inverse: true, show: costs.length > 1 },
    series: PARTS.map(part),
  };
  const summary = "Supply cost avoided, split into savings and discounts";
  return chart(summary, option, { show: amount, size: costs.length > 1 ? "" : "strip" });
}
