/** A finished stress test. */

import { inMw } from "../charts/load.js";
import { loadSpread, savingsHistogram } from "../charts/spread.js";
import { amount, count, money, number, percent, whole } from "../text/numbers.js";
import { card, columns, figures, moreOnDemand, notice, warningsNotice } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { dataTable, plainTable, slotColumn } from "../ui/table.js";

function story({ request, summary, result: { savings, currency, forecast_error_share: forecastError } }) {
  const runs = savings.by_run.length;
  const losses = Math.round(savings.probability_of_loss * runs);
  const [low, high] = [savings.p05, savings.p95].map((it) => money(it, currency));
  return notice(
    losses > 0 ? "warning" : "good",
    `The plan lost money on ${losses > 0 ? whole(losses) : "none"} of ${count(runs, "simulated day")}`,
    runs > 1 && h("p", {}, `On nine days in ten, its savings were between ${low} and ${high}.`),
    h(
      "p",
      {},
      `Simulated with ${count(summary.customers, "customer")}, a forecast error of ${percent(forecastError)}, `,
      `a baseline error of ${percent(request.baseline_error_share ?? 0)} `,
      `and discomfort\u00a0×\u00a0${number(request.discomfort_scale ?? 1)}.`,
    ),
  );
}

function savingsCard({ savings, currency }) {
  const table = [
    { label: "Simulated day", value: (run) => run + 1 },
    { label: `Savings (${currency})`, value: (run) => savings.by_run[run], show: amount },
  ];
  return card(
    "Spread of savings",
    null,
    savingsHistogram(savings, currency),
    moreOnDemand("Show as a table", () => dataTable("Simulated savings", table, [...savings.by_run.keys()])),
  );
}

function loadCard({ load, currency }, { plan, day }) {
  const curves = [plan.result.load.baseline_mwh, load.p05_mwh, load.p50_mwh, load.p95_mwh];
  const [before, low, median, high] = curves.map((mwh) => inMw(day, mwh));
  const table = [
    slotColumn("Start", day),
    { label: "5th percentile (MW)", value: (slot) => low[slot] },
    { label: "Median (MW)", value: (slot) => median[slot] },
    { label: "95th percentile (MW)", value: (slot) => high[slot] },
  ];
  return card(
    "Spread of load",
    null,
    loadSpread(day, plan.request.supply, currency, { before, low, median, high }),
    moreOnDemand("Show as a table", () => dataTable("Simulated load", table, [...median.keys()])),
  );
}

function paymentsCard({ payments, currency }, plan) {
  const rows = [
    ["Planned discounts", plan.result.cost.discounts],
    ["Credited to customers", payments.mean],
    ["Overpaid: above what a customer was promised", payments.overpaid],
    ["Underpaid: short of what a customer was promised", payments.underpaid],
  ];
  const table = [
    { label: "Mean of a day", text: true, value: ([item]) => item },
    { label: currency, value: ([, value]) => value, show: amount },
  ];
  const about = plan.result.billing.needs_customer_baseline
    ? "No meter shows moved energy. Credits rest on each customer’s baseline, so its errors over- and underpay."
    : "Credits rest on metered energy alone, so each customer gets what they were promised.";
  return card(
    "What customers are paid",
    null,
    columns(h("p", {}, about), plainTable("Payments", table, rows)),
  );
}

export function simulationResult(job, context) {
  const { savings, currency, warnings } = job.result;
  const error =
    savings.standard_error !== null && `standard error ${money(savings.standard_error, currency)}`;
  const kept = savings.planned > 0 && `the mean is ${percent(savings.mean / savings.planned)} of this`;
  return [
    figures(
      ["Mean savings", money(savings.mean, currency), error],
      ["Planned savings", money(savings.planned, currency), kept],
      ["A bad day", money(savings.p05, currency), "one day in twenty is worse"],
      ["Chance of a loss", percent(savings.probability_of_loss), "against making no offer"],
    ),
    warningsNotice(warnings),
    story(job),
    columns(savingsCard(job.result), loadCard(job.result, context)),
    paymentsCard(job.result, context.plan),
  ];
}
