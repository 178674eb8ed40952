/** Sample files of made-up customers. */

import { describeFile, downloadFile } from "../api/files.js";
import { createJob, followJob } from "../api/jobs.js";
import { actions, button, card, hint, notice } from "../ui/blocks.js";
import { fill, h } from "../ui/dom.js";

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

/** Says so if a job's input is a sample, since a bill from one looks like any other. */
export function madeUpNotice(fileId, { signal }) {
  const element = h("div", { class: "stack" });
  const say = ({ job_id: maker, name }) =>
    maker?.startsWith("sample_") &&
    fill(element, notice("info", "This is a trial", `It rests on ${name}, in which everything is made up.`));
  if (fileId) describeFile(fileId, signal).then(say, () => {});
  return element;
}

export function samplesResult({ result }) {
  const made = Object.entries(FILES).filter(([field]) => result[field]);
  const buttons = made.map(([field, name]) =>
    button(`Download the ${name}`, () => downloadFile(result[field])),
  );
  return card("Sample files", "Every customer and reading in them is made up.", actions(buttons));
}
