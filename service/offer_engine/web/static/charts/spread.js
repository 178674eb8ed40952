/** The spread of a stress test's savings and load. */

import { amount, count, number } from "../text/numbers.js";
import { chart, tip } from "./chart.js";
import { beforeLine, loadChart } from "./load.js";
import { moneyAxis } from "./money.js";
import { bars, COLOURS, line, stepLine, valueAxis } from "./theme.js";

const BINS = 20;

/** Bins of a round width, so that zero is an edge and no bar mixes losses with savings. */
function histogram(values, planned) {
  const [low, high] = [Math.min(planned, ...values), Math.max(planned, ...values)];
  const rough = (high - low || Math.abs(high) || 1) / BINS;
  const power = 10 ** Math.floor(Math.log10(rough));
  const width = power * [1, 2, 5, 10].find((factor) => factor * power >= rough * 0.999);
  const counts = new Map();
  for (const bin of values.map((value) => Math.floor(value / width)))
    counts.set(bin, (counts.get(bin) ?? 0) + 1);
  // The library sizes bars by their smallest distance, so empty bins must be there too.
  const first = Math.floor(low / width);
  const bins = Array.from({ length: Math.floor(high / width) - first + 1 }, (_, index) => first + index);
  return { width, points: bins.map((bin) => [(bin + 0.5) * width, counts.get(bin) ?? 0]) };
}

export function savingsHistogram({ by_run: runs, planned }, currency) {
  const { width, points } = histogram(runs, planned);
  const tallest = Math.max(...points.map(([, days]) => days));
  const formatter = ({ value: [middle, days] }) =>
    tip(`${amount(middle - width / 2)} to ${amount(middle + width / 2)} ${currency}`, [
      ["Days", number(days)],
    ]);
  const side = (name, colour, holds) =>
    points.some(([middle, days]) => days > 0 && holds(middle)) &&
    bars(
      name,
      points.map(([middle, days]) => [middle, holds(middle) ? days : 0]),
      colour,
      { barGap: "-100%", barCategoryGap: "6%", barMaxWidth: null },
    );
  const mark = [0, tallest].map((days) => [planned, days]);
  const option = {
    grid: { right: 24 },
    xAxis: moneyAxis("Savings of a day", currency, { scale: true, splitLine: { show: false } }),
    yAxis: valueAxis("Simulated days", { minInterval: 1 }),
    tooltip: { trigger: "item", formatter },
    series: [
      side("Days that save", COLOURS.sky, (middle) => middle > 0),
      side("Days that lose", COLOURS.orange, (middle) => middle < 0),
      line("Planned savings", mark, COLOURS.ink, { dash: "dashed", silent: true }),
    ].filter(Boolean),
  };
  return chart(`Histogram of savings over ${count(runs.length, "simulated day")}`, option);
}

/** `loadMw` has `before`, `low`, `median` and `high`. */
export function loadSpread(day, supply, currency, loadMw) {
  const edge = (data) => stepLine("5th and 95th percentile", data, COLOURS.sky, { width: 1.5 });
  const series = [
    beforeLine(loadMw.before),
    stepLine("Median", loadMw.median, COLOURS.blue, { width: 2.5, z: 4 }),
    edge(loadMw.high),
    edge(loadMw.low),
  ];
  return loadChart("The spread of load over the simulated days", { day, supply, currency, series });
}
