/** The form for the next step from a plan or an assignment. */

import { getJob } from "../api/jobs.js";
import { pageHead } from "../ui/blocks.js";
import { assignmentForm, newAssignment } from "./assignment.js";
import { comparisonForm, comparisonRequest } from "./comparison.js";
import { contextOf, describeContext, stepTabs } from "./context.js";
import { newSettlement, settlementForm } from "./settlement-form.js";
import { newSimulation, simulationForm } from "./simulation-form.js";

const STEPS = new Map([
  ["compare", ["Compare mechanisms", "plan", comparisonForm, (plan) => comparisonRequest(plan.request)]],
  ["stress", ["Stress the plan", "plan", simulationForm, newSimulation]],
  ["assign", ["Assign the offers", "plan", assignmentForm, newAssignment]],
  ["settle", ["Settle the day", "assignment", settlementForm, newSettlement]],
]);

export async function stepView(kind, id, step, signal) {
  if (!STEPS.has(step)) throw new Error("There is no page at this address.");
  const [title, restsOn, form, newRequest] = STEPS.get(step);
  const context = await contextOf(kind, await getJob(kind, id, signal), signal);
  if (!context[restsOn]?.result) throw new Error(`This step needs a finished ${restsOn}.`);
  const request = newRequest(context[restsOn], context);
  return [pageHead(title, describeContext(context, step)), stepTabs(context, step), form(request, context)];
}
