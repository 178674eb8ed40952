/** How to read a table of readings whose columns, unit or clock differ from ours. */

import { fieldGrid, group, numberField, selectField, textField, zoneField } from "../ui/fields.js";

const DETECTED = ["", "As the file says"];
const UNITS = ["kWh", "Wh", "MWh", "kW", "W", "MW"].map((unit) => [unit, unit]);
const STAMPS = [
  ["beginning", "The start of each interval"],
  ["ending", "The end of each interval"],
];
const DATE_ORDERS = [
  ["day_first", "Day first"],
  ["month_first", "Month first"],
];

export function readingOptions(options) {
  const fields = fieldGrid(
    textField(options.at("customer_column"), "Customer column", { placeholder: "customer_id" }),
    textField(options.at("time_column"), "Time column", { placeholder: "start" }),
    textField(options.at("value_column"), "Value column", { placeholder: "kwh" }),
    selectField(options.at("unit"), "Unit", [DETECTED, ...UNITS]),
    zoneField(options.at("timezone"), "Time zone", { help: "For times without an offset." }),
    selectField(options.at("stamps"), "Times mark", [DETECTED, ...STAMPS]),
    selectField(options.at("date_order"), "Dates are", [DETECTED, ...DATE_ORDERS]),
    numberField(options.at("interval_minutes"), "Interval", { unit: "minutes", placeholder: "Detected" }),
  );
  return group(options, fields);
}
