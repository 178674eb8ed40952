/** A job's own page, whatever its kind and status. */

import { cancelJob, followJob, getJob, isActive, startJob } from "../api/jobs.js";
import { editCopy } from "../editor/draft.js";
import { moment } from "../text/times.js";
import {
  actions,
  bullets,
  button,
  card,
  failureNotice,
  faultText,
  hint,
  moreOnDemand,
  notice,
  pageHead,
} from "../ui/blocks.js";
import { curlButton } from "../ui/curl-button.js";
import { fill, h } from "../ui/dom.js";
import { save } from "../ui/download.js";
import { showFaults } from "../ui/faults.js";
import { contextOf, describeContext, stepTabs } from "./context.js";
import { KINDS } from "./kinds.js";

function progressCard(kind, job) {
  const bar = h("progress", { "aria-label": "Progress" });
  const message = h("p", { role: "status" });
  const cancel = button("Cancel", () => cancelJob(kind, job.id));
  const lead = "You can leave this page. The job goes on, and its link brings you back.";
  function update(latest) {
    if (latest?.progress?.fraction) bar.value = latest.progress.fraction;
    if (!latest) fill(message, "The service is out of reach. Trying again…");
    else fill(message, latest.status === "queued" ? "Waiting for a free worker" : latest.progress?.message);
  }
  return { element: card("In progress", lead, bar, message, actions(cancel)), update };
}

/** Below a form, the fields are marked, so their paths would only be noise. */
function causesOf({ message, errors }, hasForm) {
  return errors.length > 0 ? bullets(errors.map(hasForm ? (fault) => fault.message : faultText)) : message;
}

function outcome(kind, job, context) {
  const { name, result, form } = KINDS[kind];
  const again = form && (() => form(structuredClone(job.request), context));
  if (job.status === "succeeded") {
    return [result(job, context), again && moreOnDemand("Run again with other settings", again)];
  }
  return [
    job.status === "failed"
      ? notice("error", `This ${name.toLowerCase()} failed`, causesOf(job.error, Boolean(form)))
      : notice("info", `This ${name.toLowerCase()} was cancelled`, "It has no result."),
    again?.() ?? actions(button("Run it again", () => startJob(kind, job.request), { class: "primary" })),
  ];
}

/** The form below a failed job shows what was wrong beside its fields. */
function markFaults(page, job) {
  const form = page.querySelector("form");
  if (form && job.error) showFaults(form, job.error, { goThere: false });
}

function frame(kind, job, context, body) {
  const { name, step } = KINDS[kind];
  const download = () => save(`${kind.slice(0, -1)}-${job.id}.json`, JSON.stringify(job, null, 2));
  return [
    pageHead(
      name,
      describeContext(context, step),
      job.request.forecast && button("Edit a copy", () => editCopy(job.request)),
      curlButton(kind, job.request),
      job.result && button("Download JSON", download),
    ),
    stepTabs(context, step),
    body,
    hint(`Job ${job.id}, made ${moment(job.created_at)}. This page’s address is its link.`),
  ];
}

/** `fromPlan` is the plan that a comparison was started from, which its request does not name. */
export async function jobView(kind, id, signal, fromPlan) {
  const page = h("div", { class: "stack" });
  async function show(job, body) {
    const context = await contextOf(kind, job, signal, fromPlan);
    const hadFocus = page.contains(document.activeElement);
    fill(page, frame(kind, job, context, body ?? outcome(kind, job, context)));
    markFaults(page, job);
    if (hadFocus) page.closest("main").focus({ preventScroll: true });
  }

  const job = await getJob(kind, id, signal);
  const progress = isActive(job) ? progressCard(kind, job) : null;
  await show(job, progress?.element);
  if (progress) {
    followJob(kind, job, signal, progress.update)
      .then(show)
      .catch((error) => progress.element.replaceWith(failureNotice(error, "The job cannot be followed")));
  }
  return page;
}
