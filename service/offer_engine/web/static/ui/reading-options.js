/** Fields that settle what a file leaves open. The service detects each, and asks where it cannot. */

import { fieldGrid, group, numberField, selectField, textField, zoneField } from "./fields.js";

const DETECTED = { placeholder: "Detected" };

function detectedSelect(place, label, choices) {
  return selectField(place, label, [["", "Detected"], ...Object.entries(choices)]);
}

export function unitField(options, units) {
  return detectedSelect(options.at("unit"), "Unit", Object.fromEntries(units.map((unit) => [unit, unit])));
}

export function timeFields(options) {
  return [
    textField(options.at("time_column"), "Time column", DETECTED),
    detectedSelect(options.at("stamps"), "Times mark", {
      beginning: "The start of each interval",
      ending: "The end of each interval",
    }),
    detectedSelect(options.at("date_order"), "Dates are written", {
      "day-first": "Day first",
      "month-first": "Month first",
    }),
  ];
}

export function tableFields(options) {
  return [
    textField(options.at("sheet"), "Sheet, or file in an archive", DETECTED),
    numberField(options.at("header_row"), "Header row", DETECTED),
    textField(options.at("encoding"), "Encoding", DETECTED),
    detectedSelect(options.at("decimal_mark"), "Decimal mark", { point: "Point: 1.5", comma: "Comma: 1,5" }),
  ];
}

/** For a table of meter readings or baselines. */
export function readingOptions(options) {
  const fields = fieldGrid(
    textField(options.at("customer_column"), "Customer column", { placeholder: "customer_id" }),
    textField(options.at("value_column"), "Value column", { placeholder: "kwh" }),
    unitField(options, ["kWh", "Wh", "MWh", "kW", "W", "MW"]),
    numberField(options.at("interval_minutes"), "Interval", { unit: "minutes", ...DETECTED }),
    zoneField(options.at("timezone"), "Zone of times without an offset", DETECTED),
    timeFields(options),
    tableFields(options),
  );
  return group(options, fields);
}
