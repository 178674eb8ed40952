/** Load through the day, as power, against the limits of the supply tiers or beside its prices. */

import { number } from "../text/numbers.js";
import { chart } from "./chart.js";
import { COLOURS, slotAxis, stepLine, valueAxis } from "./theme.js";

const MOST_LIMITS = 8;
const MW_PER_UNIT = { k: 1e-3, M: 1, G: 1e3 };

export const inMw = (day, energiesMwh) => energiesMwh.map((energy) => energy / day.slotHours);

export function forecastMw(day, { unit, values }) {
  const scaled = values.map((value) => value * MW_PER_UNIT[unit[0]]);
  return unit.endsWith("h") ? inMw(day, scaled) : scaled;
}

/** The limits near the load. Far ones would flatten the curve, and a great many would hide it. */
function limitsNear(supply, day, loadsMw) {
  const stacks = supply.tiers_by_slot ?? day.starts.map(() => supply.tiers ?? []);
  const [low, high] = [Math.min(...loadsMw), Math.max(...loadsMw)];
  const margin = Math.max(high - low, 0.2 * high) / 2;
  const near = Array.from({ length: Math.max(...stacks.map((tiers) => tiers.length)) }, (_, tier) => ({
    tier,
    limits: stacks.map((tiers) => tiers[tier]?.up_to_mw ?? null),
  })).filter(({ limits }) => limits.some((mw) => mw !== null && mw >= low - margin && mw <= high + margin));
  return near.filter((_, index) => index % Math.ceil(near.length / MOST_LIMITS) === 0);
}

function supplySeries(supply, day, loadsMw) {
  if (supply.prices) {
    return [stepLine("Price of supply", supply.prices, COLOURS.orange, { dash: "dotted", yAxisIndex: 1 })];
  }
  return limitsNear(supply, day, loadsMw).map(({ tier, limits }) =>
    stepLine("Tier limit", limits, COLOURS.red, {
      dash: "dotted",
      width: 1.5,
      z: 1,
      symbol: "none",
      tipName: `Limit of tier ${tier + 1}`,
      endLabel: { show: true, formatter: `Tier ${tier + 1}`, color: "#9a4300" },
      labelLayout: { hideOverlap: true },
    }),
  );
}

/** `series` are in MW. */
export function loadChart(summary, { day, supply, currency, series, size }) {
  const loadsMw = series.flatMap((one) => one.data);
  const priceAxis = valueAxis(`Price of supply (${currency}/MWh)`, { splitLine: { show: false } });
  const option = {
    grid: { right: supply.prices ? 8 : 52 },
    xAxis: slotAxis(day),
    yAxis: [valueAxis("Load (MW)", { scale: true }), ...(supply.prices ? [priceAxis] : [])],
    series: [...series, ...supplySeries(supply, day, loadsMw)],
  };
  const show = (value, { seriesIndex }) =>
    `${number(value)} ${option.series[seriesIndex].yAxisIndex ? `${currency}/MWh` : "MW"}`;
  return chart(summary, option, { show, size });
}

export const beforeLine = (loadMw) => stepLine("Without offers", loadMw, COLOURS.grey, { dash: "dashed" });
