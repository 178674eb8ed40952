/** The mechanisms side by side. */

import { startJob } from "../api/jobs.js";
import { savingsChart, scaleName } from "../charts/comparison.js";
import { moneyChart } from "../charts/money.js";
import { dayOf } from "../editor/draft.js";
import { assumptionText, proofLabel } from "../text/certainty.js";
import { MECHANISMS } from "../text/mechanisms.js";
import { amount, count, money, percent } from "../text/numbers.js";
import { bind } from "../ui/binding.js";
import { card, columns, figures, notice, warningsNotice } from "../ui/blocks.js";
import { DECIMAL, listOf } from "../ui/codecs.js";
import { redrawable } from "../ui/dom.js";
import { fieldGrid, numberField, selectField, textField } from "../ui/fields.js";
import { jobForm } from "../ui/form.js";
import { dataTable } from "../ui/table.js";

const nameOf = (row) => MECHANISMS[row.mechanism].name;

export function comparisonRequest(request) {
  return { ...structuredClone(dayOf(request)), discomfort_scales: [0.25, 0.5, 1, 2, 4] };
}

export function comparisonForm(request, { plan, signal }) {
  const query = plan ? `?plan=${plan.id}` : "";
  const root = bind(request);
  const fields = fieldGrid(
    textField(root.at("discomfort_scales"), "Factors on discomfort", {
      codec: listOf(DECIMAL),
      placeholder: "1",
      help: "At 2, customers need twice the discount to move.",
    }),
    numberField(root.at("solver", "time_limit_seconds"), "Time limit of each plan", {
      unit: "seconds",
      placeholder: "10",
    }),
  );
  const lead = "Plans this day with each mechanism, for customers more and less flexible than described.";
  return jobForm(card("Range of flexibility", lead, fields), [
    ["Run comparison", () => startJob("comparisons", request, signal, query)],
  ]);
}

function rowsTable({ rows, currency }) {
  const cost = (label, value) => ({
    label: `${label} (${currency})`,
    value: (row) => value(row.cost),
    show: amount,
  });
  const table = [
    { label: "Mechanism", text: true, value: nameOf },
    { label: "Discomfort", value: (row) => row.discomfort_scale, show: scaleName },
    cost("Savings", (it) => it.savings),
    { label: "Share of cost", value: (row) => row.cost.savings_share, show: percent },
    cost("Discounts", (it) => it.discounts),
    cost("Of which wasted", (it) => it.wasted_discounts),
    { label: "Proof", text: true, value: proofLabel },
  ];
  return dataTable("Comparison", table, rows, { size: 12 });
}

function moneyCard({ rows, currency }, scales, firstScale) {
  const shown = { scale: firstScale };
  const picture = redrawable(() => {
    const costs = rows
      .filter((row) => row.discomfort_scale === shown.scale)
      .map((row) => [nameOf(row), row.cost]);
    return moneyChart(costs, currency);
  });
  const choices = scales.map((scale) => [scale, scaleName(scale)]);
  const select = selectField(bind(shown).at("scale"), "At discomfort", choices, { onchange: picture.redraw });
  return card("Where the money goes", null, picture, fieldGrid(select));
}

/** Each kind of warning once. One that only some plans have names one of them, at `scale` if it can. */
function warningsOf(rows, scale) {
  const found = rows.flatMap((row) => row.warnings.map((warning) => ({ row, ...warning })));
  return [...Map.groupBy(found, (it) => it.code).values()].map((alike) => {
    const { row, message } = alike.find((it) => it.row.discomfort_scale === scale) ?? alike[0];
    const plan = `${nameOf(row)} at ${scaleName(row.discomfort_scale)}`;
    const others = alike.length > 1 ? ` (and likewise ${count(alike.length - 1, "other plan")})` : "";
    return { message: alike.length >= rows.length ? message : `${plan}${others}: ${message}` };
  });
}

function timeLimitWarning(rows) {
  const stopped = rows.filter((row) => row.optimality.stopped_by === "time_limit").length;
  const message = `${stopped} of the ${rows.length} plans ran out of time, so they may save less than they could.`;
  return stopped > 0 ? [{ message }] : [];
}

export function comparisonResult({ request, result }) {
  const { rows, currency } = result;
  const scales = [...new Set(rows.map((row) => row.discomfort_scale))].sort((one, other) => one - other);
  const [nearest] = scales.toSorted((one, other) => Math.abs(Math.log(one)) - Math.abs(Math.log(other)));
  const ranked = rows
    .filter((row) => row.discomfort_scale === nearest)
    .sort((one, other) => other.cost.savings - one.cost.savings);
  return [
    figures(
      ...ranked.map((row) => [`${nameOf(row)} saves`, money(row.cost.savings, currency), proofLabel(row)]),
    ),
    warningsNotice([...warningsOf(rows, nearest), ...timeLimitWarning(rows)]),
    notice(
      "info",
      nearest === 1
        ? "Those savings are for customers as described"
        : `Those savings are at ${scaleName(nearest)}`,
      `${assumptionText(request.forecast)} Base and optimized also need exact baselines for each customer. `,
      "A stress test shows what errors in those cost.",
    ),
    columns(
      card("Savings over flexibility", null, savingsChart(rows, scales, currency)),
      moneyCard(result, scales, nearest),
    ),
    card("Every plan", null, rowsTable(result)),
  ];
}
