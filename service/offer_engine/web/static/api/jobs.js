/** Jobs. A `kind` is the name of their route, such as "plans". */

import { call } from "./http.js";

const RETRY_MS = 2000;

export const jobPath = (kind, id) => `v1/${kind}/${encodeURIComponent(id)}`;
export const jobLink = (kind, id) => `#/${kind}/${encodeURIComponent(id)}`;
export const planLink = (plan) => jobLink(`${plan.kind}s`, plan.id);
export const isActive = (job) => job.status === "queued" || job.status === "running";

export function getJob(kind, id, signal, waitSeconds = 0) {
  return call(`${jobPath(kind, id)}?wait=${waitSeconds}`, { signal });
}

export const createJob = (kind, body, signal) => call(`v1/${kind}?wait=0`, { method: "POST", body, signal });
export const cancelJob = (kind, id) => call(`${jobPath(kind, id)}/cancel`, { method: "POST" });

/** Starts a job and goes to its page. */
export async function startJob(kind, request, signal, query = "") {
  location.hash = jobLink(kind, (await createJob(kind, request, signal)).id) + query;
}

/** The job once it has ended. `onUpdate` gets it meanwhile, and null while the service is out of reach. */
export async function followJob(kind, job, signal, onUpdate = () => {}) {
  while (isActive(job)) {
    try {
      onUpdate(job);
      job = await getJob(kind, job.id, signal, 1);
    } catch (error) {
      if (!(error.status === 0 || error.status >= 500)) throw error;
      onUpdate(null);
      await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    }
  }
  return job;
}

/** The plan or evaluation behind a `plan_id`. An id starts with its kind. */
export function getPlan(id, signal) {
  return getJob(id.startsWith("evaluation_") ? "evaluations" : "plans", id, signal);
}
