/** Flexibility fitted to a pilot's counts. */

import { call } from "../api/http.js";
import { startJob } from "../api/jobs.js";
import { useFittedSegments } from "../editor/draft.js";
import { number, percent, whole } from "../text/numbers.js";
import { bind } from "../ui/binding.js";
import { actions, bullets, button, card, hint, notice, pageHead, warningsNotice } from "../ui/blocks.js";
import { fieldGrid, selectField } from "../ui/fields.js";
import { fileField } from "../ui/file-field.js";
import { jobForm } from "../ui/form.js";
import { dataTable } from "../ui/table.js";
import { madeUpNotice, sampleOffer } from "./samples.js";

const PARAMETERS = {
  mean: ["Mean discomfort (per MWh)", number],
  exponent: ["Distance exponent", number],
  movable_share: ["Movable share", percent],
};

const DISTRIBUTIONS = [
  ["exponential", "Exponential"],
  ["uniform", "Uniform"],
];

async function newestPlan(signal) {
  const { items } = await call("v1/plans", { signal });
  const plan = items.find((item) => item.status === "succeeded");
  if (!plan) throw new Error("Run a plan first: the sample pilot is drawn from its segments.");
  return { plan_id: plan.id };
}

export function calibrationForm(request, { signal }) {
  const root = bind(request);
  const help = "Columns: segment, shift_hours, discount (per MWh), offered and accepted.";
  const file = fileField(root.at("observations_file_id"), "Choose the pilot’s counts", { help, signal });
  const sample = sampleOffer(
    "Use a sample pilot",
    "Made-up counts, drawn from the segments of the newest plan.",
    {
      request: () => newestPlan(signal),
      onMade: (files) => file.use([files.pilot_file_id]),
      signal,
    },
  );
  const content = card(
    "Pilot",
    "Who was offered which discount for which move, and how many took it.",
    request.observations
      ? hint(`The request holds ${whole(request.observations.length)} rows of counts.`)
      : [file, sample],
    fieldGrid(selectField(root.at("distribution"), "Spread of discomfort", DISTRIBUTIONS)),
  );
  return jobForm(content, [["Fit the pilot", () => startJob("calibrations", request, signal)]]);
}

export function pilotView(signal) {
  const lead = "Learn how flexible each segment is from offers that you have already made.";
  return [pageHead("Fit a pilot", lead), calibrationForm({}, { signal })];
}

function fitsTable(fits) {
  const rows = fits.flatMap((fit) => fit.parameters.map((parameter) => ({ fit, ...parameter })));
  const figure = (label, name) => ({
    label,
    value: (row) => row[name],
    show: (value, row) => PARAMETERS[row.name][1](value),
  });
  const table = [
    { label: "Segment", text: true, wraps: true, value: (row) => row.fit.segment },
    { label: "Parameter", text: true, value: (row) => PARAMETERS[row.name][0] },
    figure("Estimate", "estimate"),
    figure("95 % interval from", "low"),
    figure("Interval to", "high"),

    { label: "Fit (p-value)", value: (row) => row.fit.p_value },
  ];
  return dataTable("Fitted parameters", table, rows, { size: 15 });
}

export function calibrationResult({ request, result: { fits, segments, warnings } }, context) {
  const unsure = fits.filter((fit) => !fit.identified);
  const lead = `For the ${request.distribution ?? "exponential"} spread of discomfort. A dash marks what is not known.`;
  const use = button("Use in the plan form", () => useFittedSegments(segments), { class: "primary" });
  return [
    madeUpNotice(request.observations_file_id, context),
    warningsNotice(warnings),
    unsure.map((fit) =>
      notice("warning", `The pilot cannot tell enough about ${fit.segment}`, bullets(fit.needs)),
    ),
    card("Fitted flexibility", lead, fitsTable(fits)),
    segments.length > 0 &&
      actions(
        use,
        hint("Segments of the same name are updated. With no name in common, these replace the form’s."),
      ),
  ];
}
