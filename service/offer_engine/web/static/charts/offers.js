/** The offers: a map of moves, or the discount of each slot. */

import { number, percent } from "../text/numbers.js";
import { chart, tip } from "./chart.js";
import { bars, COLOURS, line, RAMP, slotAxis, TEXT_STYLE, valueAxis } from "./theme.js";

const MOST_CELLS = 60;
const SQUARES = { type: "scatter", symbol: "rect", symbolSize: 6, itemStyle: { opacity: 1 } };

export function measuresOf(currency) {
  return {
    shifted_mwh: { label: "Energy moved (MWh)", show: number },
    discount: { label: `Discount (${currency}/MWh)`, show: number },
    fraction: { label: "Share of segment offered", show: percent },
  };
}

function offerTip(title, offer, measures) {
  const rows = Object.entries(measures).map(([name, { label, show }]) => [label, show(offer[name])]);
  return tip(title, [["Segment", offer.segment], ...rows, ["Accepted", percent(offer.acceptance)]]);
}

/** One segment's offers by origin and destination, coloured by one of `measuresOf`. */
export function offerMap(day, unsorted, measure, currency) {
  const offers = unsorted.toSorted((one, other) => one[measure] - other[measure]);
  // Cells of short slots would be specks. Larger squares overlap, so the darkest are drawn last.
  const cells = day.names.length > MOST_CELLS ? SQUARES : { type: "heatmap" };
  const measures = measuresOf(currency);
  const { label, show } = measures[measure];
  const most = offers.reduce((largest, offer) => Math.max(largest, offer[measure]), 0);
  const formatter = ({ dataIndex }) => {
    const offer = offers[dataIndex];
    return offerTip(`${day.names[offer.from_slot]} to ${day.names[offer.to_slot]}`, offer, measures);
  };
  const ruled = (axis) => ({
    ...axis,
    splitLine: { show: true, interval: axis.axisTick.interval, lineStyle: { color: "#eef1f4" } },
  });
  // Moves to earlier slots lie below it, and moves to later ones above.
  const diagonal = [0, day.names.length - 1].map((slot) => [slot, slot]);
  const option = {
    grid: { top: 44 },
    xAxis: ruled(slotAxis(day, "Moved to")),
    yAxis: { ...ruled(slotAxis(day)), name: "Moved from", inverse: true },
    tooltip: { trigger: "item", formatter },
    visualMap: {
      min: 0,
      max: most || 1,
      inRange: { color: RAMP },
      orient: "horizontal",
      right: 12,
      top: 0,
      itemWidth: 10,
      text: [show(most), `${label}   0`],
      textStyle: TEXT_STYLE,
      hoverLink: false,
      seriesIndex: 0,
    },
    series: [
      { ...cells, data: offers.map((it) => [it.to_slot, it.from_slot, it[measure]]) },
      line("", diagonal, "#c3ccd5", { dash: "dashed", width: 1, silent: true, z: 1 }),
    ],
  };
  return chart(`Map of offers by origin and destination: ${label}`, option, { size: "tall" });
}

function slotBars(day, label, values, show, tooltip) {
  const yAxis = valueAxis(label);
  yAxis.axisLabel.formatter = show;
  const option = { xAxis: slotAxis(day), yAxis, tooltip, series: [bars(label, values, COLOURS.blue)] };
  return chart(`${label} by slot`, option, { size: "tall" });
}

/** One segment's robust offers, which name a destination only. */
export function offersBySlot(day, offers, measure, currency) {
  const measures = measuresOf(currency);
  const bySlot = day.starts.map((_, slot) => offers.find((offer) => offer.to_slot === slot));
  const formatter = ([{ dataIndex: slot }]) =>
    bySlot[slot]
      ? offerTip(day.names[slot], bySlot[slot], measures)
      : tip(`${day.names[slot]}: no offer`, []);
  const values = bySlot.map((offer) => offer?.[measure] ?? 0);
  return slotBars(day, measures[measure].label, values, measures[measure].show, { formatter });
}

export function discountsBySlot(day, prices, currency) {
  const discounts = prices.map((price) => price.discount);
  return slotBars(day, `Discount (${currency}/MWh)`, discounts, number);
}
