/** The shift that a control group measures, beside the planned one. */

import { number } from "../text/numbers.js";
import { chart, tip } from "./chart.js";
import { bars, COLOURS, line, slotAxis, valueAxis } from "./theme.js";

function whisker(_, api) {
  const [[x, low], [, high]] = [1, 2].map((end) => api.coord([api.value(0), api.value(end)]));
  return {
    type: "line",
    shape: { x1: x, y1: low, x2: x, y2: high },
    style: { stroke: COLOURS.ink, lineWidth: 1.2 },
  };
}

/** Credited energy is drawn only where it is a shift too, as it is for base and optimized. */
export function shiftChart(day, measured, creditsMoves) {
  const column = (name) => measured.map((row) => row[name]);
  const dots = (symbol, size) => ({
    width: 0,
    symbol,
    symbolSize: size,
    showSymbol: true,
    showAllSymbol: true,
  });
  const size = measured.length > 50 ? 5 : 8;
  const formatter = ([{ dataIndex }]) => {
    const row = measured[dataIndex];
    return tip(`${day.names[row.slot]}, in kWh`, [
      ["Planned", number(row.planned_kwh)],
      ["Measured", number(row.measured_kwh)],
      ["95 % interval", `${number(row.low_kwh)} to ${number(row.high_kwh)}`],
      ["Credited", number(row.credited_kwh)],
    ]);
  };
  const intervals = measured.map((row) => [row.slot, row.low_kwh, row.high_kwh]);
  const option = {
    xAxis: slotAxis(day),
    yAxis: valueAxis("Change in use (kWh)"),
    tooltip: { formatter },
    series: [
      bars("Planned", column("planned_kwh"), "#9fd0f1"),
      line("Measured, with its 95 % interval", column("measured_kwh"), COLOURS.ink, {
        ...dots("circle", size),
        z: 5,
      }),
      creditsMoves && line("Credited", column("credited_kwh"), COLOURS.red, dots("diamond", size + 5)),
      { type: "custom", renderItem: whisker, data: intervals, encode: { x: 0, y: [1, 2] }, z: 4 },
    ].filter(Boolean),
  };
  return chart("Measured beside planned change in use, by slot", option, { size: "tall" });
}
