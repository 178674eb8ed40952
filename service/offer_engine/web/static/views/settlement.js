/** A finished settlement. */

import { downloadFile } from "../api/files.js";
import { shiftChart } from "../charts/shift.js";
import { count, exactMoney, number, sum, whole } from "../text/numbers.js";
import {
  actions,
  bullets,
  button,
  card,
  figures,
  hint,
  more,
  moreOnDemand,
  notice,
  warningsNotice,
} from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { dataTable, slotColumn } from "../ui/table.js";
import { madeUpNotice } from "./samples.js";

const TITLE = "Measured beside planned shift";

function shiftStory(measured) {
  const falling = measured.filter((row) => row.planned_kwh < 0);
  const fall = (name) => -sum(falling.map((row) => row[name]));
  const within = measured.filter((row) => row.low_kwh <= row.planned_kwh && row.planned_kwh <= row.high_kwh);
  return h(
    "p",
    {},
    falling.length > 0 && [
      `The plan expected ${number(fall("planned_kwh"))} kWh less use in the slots that it relieves. `,
      `Against the control group, use there ${fall("measured_kwh") < 0 ? "rose" : "fell"} by `,
      `${number(Math.abs(fall("measured_kwh")))} kWh. `,
    ],
    `The planned change lies inside the measured interval in ${within.length} of ${measured.length} slots.`,
  );
}

function shiftCard({ measured }, { plan, day }) {
  if (measured.length === 0) {
    return card(
      TITLE,
      "The shift was not measured. That takes a control group, with readings, in the assignment.",
    );
  }
  const kwh = (label, name) => ({ label: `${label} (kWh)`, value: (row) => row[name] });
  const table = [
    slotColumn("Start", day, (row) => row.slot),
    kwh("Planned", "planned_kwh"),
    kwh("Measured", "measured_kwh"),
    kwh("Interval from", "low_kwh"),
    kwh("Interval to", "high_kwh"),
    kwh("Credited", "credited_kwh"),
  ];
  return card(
    TITLE,
    null,
    shiftStory(measured),
    shiftChart(day, measured, plan.result.billing.needs_customer_baseline),
    moreOnDemand("Show as a table", () => dataTable("Shift", table, measured)),
  );
}

function heldNotice({ held, totals }) {
  const cause = (it) => `${whole(it.customers)}, such as ${it.example_customer_id}: ${it.example_reason}`;
  const title = `${count(totals.held, "customer")} held, and not billed`;
  return totals.held > 0 && notice("warning", title, bullets(held.map(cause)));
}

export function settlementResult({ request, result }, context) {
  const { totals, currency, notes } = result;
  return [
    figures(
      ["Amount due", exactMoney(totals.amount_due, currency), "charges less credits"],
      [
        "Charges",
        exactMoney(totals.charge, currency),
        `for ${number(totals.energy_kwh)} kWh at the flat rate`,
      ],
      ["Credits", exactMoney(totals.credit, currency), `on ${number(totals.credited_kwh)} kWh`],
      ["Customers settled", whole(totals.settled), `${whole(totals.held)} held`],
    ),
    madeUpNotice(request.meter_file_ids[0], context),
    warningsNotice(result.warnings),
    heldNotice(result),
    shiftCard(result, context),
    card(
      "Files for billing",
      null,
      actions(
        button("Download the settlement", () => downloadFile(result.file_id), { class: "primary" }),
        button("Download its lines", () => downloadFile(result.lines_file_id)),
        hint("The settlement has a row for each customer. Its lines explain each credit."),
      ),
      notes.length > 0 && more("What was detected in the readings", bullets(notes)),
    ),
  ];
}
