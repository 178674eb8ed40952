/** Sample files of made-up customers. */

import { downloadFile } from "../api/files.js";
import { createJob, followJob } from "../api/jobs.js";
import { actions, button, card, hint } from "../ui/blocks.js";

const FILES = {
  roster_file_id: "roster",
  pilot_file_id: "pilot",
  readings_file_id: "readings",
  baselines_file_id: "baselines",
};

/** `onMade` gets the files' ids. `request` may take a moment to say what they are made from. */
export function sampleOffer(label, about, { request, onMade, signal }) {
  async function make() {
    const job = await followJob("samples", await createJob("samples", await request(), signal), signal);
    if (!job.result) throw new Error(job.error?.message ?? "Making the samples was cancelled.");
    onMade(job.result);
  }
  return actions(button(label, make), hint(about));
}

export function samplesResult({ result }) {
  const made = Object.entries(FILES).filter(([field]) => result[field]);
  const buttons = made.map(([field, name]) =>
    button(`Download the ${name}`, () => downloadFile(result[field])),
  );
  return card("Sample files", "Every customer and reading in them is made up.", actions(buttons));
}
