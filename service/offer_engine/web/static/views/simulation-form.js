/** The settings of a stress test. */

import { startJob } from "../api/jobs.js";
import { bind } from "../ui/binding.js";
import { card, more } from "../ui/blocks.js";
import { fieldGrid, numberField, percentField } from "../ui/fields.js";
import { jobForm } from "../ui/form.js";

const MOST_SPREAD_PERCENT = 500;

/** The API's defaults assume no errors. A first stress test should have some. */
export function newSimulation(plan) {
  return {
    plan_id: plan.id,
    forecast_error_share: plan.request.forecast.error_share || 0.02,
    baseline_error_share: plan.result.billing.needs_customer_baseline ? 0.1 : undefined,
    size_spread: 0.5,
  };
}

export function simulationForm(request, { plan, signal }) {
  const root = bind(request);
  const plain = (name, label, placeholder, help) => numberField(root.at(name), label, { placeholder, help });
  const spread = (name, label, help) =>
    percentField(root.at(name), label, { most: MOST_SPREAD_PERCENT, placeholder: "0", help });
  const content = card(
    "What could go wrong",
    "Simulated customers answer the plan’s offers, day after day. Errors and spreads are standard deviations.",
    fieldGrid(
      percentField(root.at("forecast_error_share"), "Forecast error", {
        placeholder: "The plan’s own",
        help: "Of the whole load in a slot.",
      }),
      plan.result.billing.needs_customer_baseline &&
        spread("baseline_error_share", "Baseline error", "Of what a customer would have used in a slot."),
      plain(
        "discomfort_scale",
        "Factor on discomfort",
        "1",
        "At 2, customers need twice the discount to move.",
      ),
      plain("customers", "Customers", "10000", "Fewer customers make more noise."),
      plain("runs", "Simulated days", "100"),
    ),
    more(
      "More settings",
      fieldGrid(
        spread("size_spread", "Spread of sizes", "How much customers differ in size."),
        spread("shape_spread", "Spread of shapes", "How much their daily shapes differ."),
        plain(
          "forecast_error_correlation",
          "Correlation of errors",
          "0.8",
          "In neighbouring slots, from −1 to 1.",
        ),
        plain("seed", "Seed", "0"),
      ),
    ),
  );
  return jobForm(content, [["Run stress test", () => startJob("simulations", request, signal)]]);
}
