/** A finished plan or evaluation. */

import { planLink } from "../api/jobs.js";
import { beforeLine, inMw, loadChart } from "../charts/load.js";
import { moneyChart } from "../charts/money.js";
import { COLOURS, stepLine } from "../charts/theme.js";
import { assumptionText, proofLabel, proofText } from "../text/certainty.js";
import { amount, count, money, number, percent, sum } from "../text/numbers.js";
import { card, columns, figures, hint, moreOnDemand, notice, warningsNotice } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { dataTable, plainTable, slotColumn } from "../ui/table.js";
import { offersCard, offersTable } from "./offers.js";

function headline({ cost, currency, load, billing }, day) {
  const [before, after] = [load.baseline_mwh, load.planned_mwh].map((mwh) => Math.max(...inMw(day, mwh)));
  const shifted = sum(load.baseline_mwh.map((mwh, slot) => Math.max(0, mwh - load.planned_mwh[slot])));
  const share =
    cost.savings_share !== null && `${percent(Math.abs(cost.savings_share))} of the day’s supply cost`;
  return figures(
    [cost.savings < 0 ? "Loss" : "Savings", money(Math.abs(cost.savings), currency), share],
    [
      "Discounts paid",
      money(cost.discounts, currency),
      `under ${count(billing.rules.length, "billing rule")}`,
    ],
    ["Peak load", `${number(after)} MW`, `${number(before)} MW without offers`],
    ["Load shifted", `${number(shifted)} MWh`, "net, out of the slots where load falls"],
  );
}

function certainty(job) {
  const { request, result } = job;
  const stress = h("a", { href: `${planLink(job)}/stress` }, "Stress the plan");
  return notice(
    result.optimality?.status === "optimal" ? "good" : "info",
    proofLabel(result),
    h("p", {}, proofText(result)),
    h("p", {}, `${assumptionText(request.forecast)} `, stress, " to test that."),
  );
}

function loadCard({ request, result: { load, currency } }, day) {
  const [before, after] = [inMw(day, load.baseline_mwh), inMw(day, load.planned_mwh)];
  const series = [beforeLine(before), stepLine("With the plan", after, COLOURS.blue, { width: 2.5 })];
  const table = [
    slotColumn("Start", day),
    { label: "Without offers (MW)", value: (slot) => before[slot] },
    { label: "With the plan (MW)", value: (slot) => after[slot] },
  ];
  return card(
    "Load before and after",
    null,
    loadChart("Load without offers and with the plan", {
      day,
      supply: request.supply,
      currency,
      series,
      size: "tall",
    }),
    moreOnDemand("Show as a table", () => dataTable("Load", table, [...before.keys()])),
  );
}

function moneyCard({ cost, currency }) {
  const rows = [
    ["Supply without offers", cost.baseline],
    ["Supply with the plan", cost.production],
    ["Discounts for moved load", cost.discounts - cost.wasted_discounts],
    ["Discounts for load that stayed (wasted)", cost.wasted_discounts],
    ["Total with the plan", cost.total, true],
    ["Savings", cost.savings, true],
  ].map(([item, value, emphasis]) => ({ item, value, emphasis }));
  const table = [
    { label: "Cost of the day", text: true, value: (row) => row.item },
    { label: currency, value: (row) => row.value, show: amount },
  ];
  const [avoided, most] = [cost.production, cost.dictatorial].map((it) =>
    money(cost.baseline - it, currency),
  );
  const story = h(
    "p",
    {},
    `Moving load avoids ${avoided} of supply cost, and the discounts come out of that.`,
  );
  const ceiling = hint(`If all movable load could be placed at will and unpaid, it would avoid ${most}.`);
  return card(
    "Where the money goes",
    null,
    columns(
      h("div", { class: "stack" }, story, moneyChart([["This plan", cost]], currency), ceiling),
      plainTable("Cost of the day", table, rows),
    ),
  );
}

export function rulesTable(rules, currency, day) {
  const table = [
    { label: "Rule", text: true, value: (rule) => rule.id },
    { label: "Segment", text: true, wraps: true, value: (rule) => rule.segment },
    slotColumn("Slot", day, (rule) => rule.slot),
    { label: `Discount (${currency}/MWh)`, value: (rule) => rule.discount },
    { label: "What customers are told", text: true, wraps: true, value: (rule) => rule.text },
  ];
  return dataTable("Billing rules", table, rules, { size: 6, filter: true });
}

function rulesCard({ request, result: { billing, currency } }, day) {
  const basis = billing.needs_customer_baseline
    ? "Discounts are paid on moved energy, so settling needs each customer’s baseline."
    : "Discounts are paid on all energy metered in the slot, so settling needs no baselines.";
  const clock =
    request.tariff.timezone && ` The sentences are on the customers’ clock (${request.tariff.timezone}).`;
  if (billing.rules.length === 0) return card("Billing rules", "None: everyone pays the flat rate all day.");
  return card("Billing rules", [basis, clock], rulesTable(billing.rules, currency, day));
}

export function planResult(job, { day }) {
  return [
    headline(job.result, day),
    warningsNotice(job.result.warnings),
    certainty(job),
    columns(loadCard(job, day), offersCard(job.result, day)),
    moneyCard(job.result),
    job.result.offers.length > 0 && card("All offers", null, offersTable(job.result, day)),
    rulesCard(job, day),
  ];
}
