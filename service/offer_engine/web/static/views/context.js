/** What a job rests on, and the heading and tabs that lead between those jobs. */

import { getJob, getPlan, jobLink, planLink } from "../api/jobs.js";
import { MECHANISMS } from "../text/mechanisms.js";
import { describeSlots, timeline } from "../text/times.js";
import { tabs } from "../ui/blocks.js";

// By plan id, so that a look back at the plan does not lose the way to its settlement.
const lastAssignments = new Map();

/** `{plan, assignment, day, signal}`, as far as the job has them. */
export async function contextOf(kind, job, signal, fromPlan) {
  const { assignment_id: assignmentId } = job.request;
  let assignment = kind === "assignments" ? job : null;
  if (assignmentId) assignment = await getJob("assignments", assignmentId, signal);
  const planId = kind === "comparisons" ? fromPlan : (assignment ?? job).request.plan_id;
  let plan = kind === "plans" || kind === "evaluations" ? job : null;
  if (planId) plan = await getPlan(planId, signal);
  const forecast = job.request.forecast ?? plan?.request.forecast;
  return {
    plan,
    assignment,
    day: forecast && timeline(forecast, kind === "comparisons" ? undefined : plan?.result?.slots),
    signal,
  };
}

export function describeContext({ plan, day }, step) {
  const mechanism = plan && step !== "compare" && MECHANISMS[plan.request.mechanism].name;
  return [mechanism, day?.date, day && describeSlots(day)].filter(Boolean).join(" · ");
}

/** `step` is the tab to mark: "plan", "compare", "stress", "assign" or "settle". */
export function stepTabs({ plan, assignment }, step) {
  if (!plan?.result) return null;
  if (assignment?.result) lastAssignments.set(plan.id, jobLink("assignments", assignment.id));
  const assignmentLink = lastAssignments.get(plan.id);
  const links = {
    plan: ["Plan", planLink(plan)],
    compare: ["Compare", `${planLink(plan)}/compare`],
    stress: ["Stress test", `${planLink(plan)}/stress`],
    assign: ["Assign", assignmentLink || `${planLink(plan)}/assign`],
    settle: ["Settle", assignmentLink && `${assignmentLink}/settle`],
  };
  return tabs("Steps for this plan", Object.values(links), links[step]?.[1]);
}
