/** What a job rests on, and the heading and tabs that lead between those jobs. */

import { getJob, getPlan, jobLink } from "../api/jobs.js";
import { MECHANISMS } from "../text/mechanisms.js";
import { describeSlots, timeline } from "../text/times.js";
import { tabs } from "../ui/blocks.js";

/** `{plan, assignment, day, signal}`, as far as the job has them. */
export async function contextOf(kind, job, signal) {
  const { assignment_id: assignmentId } = job.request;
  let assignment = kind === "assignments" ? job : null;
  if (assignmentId) assignment = await getJob("assignments", assignmentId, signal);
  const { plan_id: planId } = (assignment ?? job).request;
  let plan = kind === "plans" || kind === "evaluations" ? { ...job, kind } : null;
  if (planId) plan = await getPlan(planId, signal);
  const { forecast } = (plan ?? job).request;
  return { plan, assignment, day: forecast && timeline(forecast, plan?.result?.slots), signal };
}

export function describeContext({ plan, day }) {
  const mechanism = plan && MECHANISMS[plan.request.mechanism].name;
  return [mechanism, day?.date, day && describeSlots(day)].filter(Boolean).join(" · ");
}

/** `step` is the tab to mark: "plan", "compare", "stress", "assign" or "settle". */
export function stepTabs({ plan, assignment }, step) {
  if (!plan?.result) return null;
  const planLink = jobLink(plan.kind, plan.id);
  const assignmentLink = assignment?.result && jobLink("assignments", assignment.id);
  const links = {
    plan: ["Plan", planLink],
    compare: ["Compare", `${planLink}/compare`],
    stress: ["Stress test", `${planLink}/stress`],
    assign: ["Assign", assignmentLink || `${planLink}/assign`],
    ...(assignmentLink && { settle: ["Settle", `${assignmentLink}/settle`] }),
  };
  return tabs("Steps for this plan", Object.values(links), links[step]?.[1]);
}
