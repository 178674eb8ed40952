/** What is and is not proved about a plan's savings, in plain words. */

import { money, percent } from "./numbers.js";

const TIGHT_GAP = 1e-3;

const STOPS = {
  gap: "The search stopped at the gap that you asked for.",
  time_limit: "The search ran out of time, so a longer time limit may find more.",
  no_progress: "The search stopped when it no longer improved.",
};

/** Rounded down, so that it never claims more than is proved. */
const provedShare = (gap) => `${Math.max(0, Math.floor((1 - gap) * 1e4) / 100)}\u00a0%`;

/** A few words, such as "Proved optimal". */
export function proofLabel({ mechanism, optimality }) {
  if (!optimality) return "Not searched";
  if (optimality.status === "optimal" && optimality.gap <= TIGHT_GAP) return "Proved optimal";
  return mechanism === "broadcast"
    ? "Best found, not proved"
    : `At least ${provedShare(optimality.gap)} of best`;
}

export function proofText({ mechanism, optimality, cost, currency }) {
  if (!optimality) return "These are your own offers, costed exactly. Nothing is proved about better ones.";
  const most = money(cost.baseline - optimality.lower_bound, currency);
  const ceiling = `No ${mechanism} plan can save more than ${most}`;
  if (optimality.status === "optimal" && optimality.gap <= TIGHT_GAP) {
    return cost.savings > 0
      ? `${ceiling}, and this one reaches at least ${provedShare(optimality.gap)} of that.`
      : `No ${mechanism} plan saves anything on this day, so the best plan is to offer nothing.`;
  }
  if (mechanism !== "broadcast") return `${ceiling}. ${STOPS[optimality.stopped_by]}`;
  return (
    `The savings are exact for these prices, but better prices may exist. All that is proved is a ceiling of ` +
    `${most}. That ceiling is loose, and even the best prices may save far less. ` +
    STOPS[optimality.stopped_by]
  );
}

export function assumptionText({ error_share: error }) {
  const forecast = error
    ? `The figures are averages over a forecast error of ${percent(error)}. They assume`
    : "The figures assume that the forecast is exact, and";
  return `${forecast} that customers are as flexible as described.`;
}
