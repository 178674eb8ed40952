/**
 * The kinds of job, by route. `result(job, context)` shows one that has succeeded, and
 * `form(request, context)` starts another. `step` is its tab among a plan's steps.
 */

import { assignmentForm, assignmentResult } from "./assignment.js";
import { calibrationForm, calibrationResult } from "./calibration.js";
import { comparisonForm, comparisonResult } from "./comparison.js";
import { planResult } from "./plan.js";
import { samplesResult } from "./samples.js";
import { settlementForm } from "./settlement-form.js";
import { settlementResult } from "./settlement.js";
import { simulationForm } from "./simulation-form.js";
import { simulationResult } from "./simulation.js";

export const KINDS = {
  plans: { name: "Plan", step: "plan", result: planResult },
  evaluations: { name: "Evaluation", step: "plan", result: planResult },
  comparisons: { name: "Comparison", step: "compare", result: comparisonResult, form: comparisonForm },
  simulations: { name: "Stress test", step: "stress", result: simulationResult, form: simulationForm },
  assignments: { name: "Assignment", step: "assign", result: assignmentResult, form: assignmentForm },
  settlements: { name: "Settlement", step: "settle", result: settlementResult, form: settlementForm },
  calibrations: { name: "Pilot fit", result: calibrationResult, form: calibrationForm },
  samples: { name: "Sample", result: samplesResult },
};
