/** Assigning a plan's offers to a roster. */

import { downloadFile } from "../api/files.js";
import { jobLink, startJob } from "../api/jobs.js";
import { money, percent, sum, whole } from "../text/numbers.js";
import { bind } from "../ui/binding.js";
import { actions, bullets, button, card, figures, more, warningsNotice } from "../ui/blocks.js";
import { h } from "../ui/dom.js";
import { fieldGrid, numberField, percentField, selectField, textField } from "../ui/fields.js";
import { fileField } from "../ui/file-field.js";
import { jobForm } from "../ui/form.js";
import { tableFields } from "../ui/reading-options.js";
import { dataTable } from "../ui/table.js";
import { customerCard } from "./customer.js";
import { madeUpNotice, sampleOffer } from "./samples.js";

const FORMATS = [
  ["csv", "CSV"],
  ["parquet", "Parquet"],
];

export const formatField = (root) =>
  selectField(root.at("output_format"), "Format of the downloads", FORMATS);

/** Without a control group, the settlement could not measure the shift. */
export const newAssignment = (plan) => ({ plan_id: plan.id, control_share: 0.1 });

export function assignmentForm(request, { signal }) {
  const root = bind(request);
  const help = "Columns: customer_id, and optionally segment, annual_kwh and opted_out.";
  const roster = fileField(root.at("roster_file_id"), "Choose a roster", { help, signal });
  const column = (name, label, placeholder) =>
    textField(root.at("roster_options", name), label, { placeholder });
  const content = card(
    "Roster",
    "The customers who may get this plan’s offers.",
    roster,
    sampleOffer("Use a sample roster", "Made-up customers in this plan’s segments.", {
      request: () => ({ plan_id: request.plan_id }),
      onMade: (files) => roster.use([files.roster_file_id]),
      signal,
    }),
    fieldGrid(
      percentField(root.at("control_share"), "Control group", {
        placeholder: "0",
        help: "Drawn at random to get nothing, so that the shift can be measured.",
      }),
    ),
    more(
      "Other column names, and more settings",
      fieldGrid(
        column("customer_column", "Customer column", "customer_id"),
        column("segment_column", "Segment column", "segment"),
        column("annual_kwh_column", "Size column", "annual_kwh"),
        column("opted_out_column", "Opt-out column", "opted_out"),
        tableFields(root.at("roster_options")),
        numberField(root.at("seed"), "Seed", { placeholder: "0" }),
        formatField(root),
      ),
    ),
  );
  return jobForm(content, [["Assign offers", () => startJob("assignments", request, signal)]]);
}

function cohortsCard({ cohorts }, mechanism) {
  const held = (offers) => (mechanism === "broadcast" ? "The prices" : whole(offers));
  const table = [
    { label: "Cohort", text: true, value: (cohort) => cohort.id },
    { label: "Segment", text: true, wraps: true, value: (cohort) => cohort.segment },
    { label: "Customers", value: (cohort) => cohort.customers },
    { label: "Share of segment’s energy", value: (cohort) => cohort.energy_share, show: percent },
    { label: "Offers held", value: (cohort) => cohort.offer_ids?.length, show: held },
  ];
  return card(
    "Cohorts",
    "Customers who hold the same offers.",
    dataTable("Cohorts", table, cohorts, { filter: true }),
  );
}

export function assignmentResult({ id, request, result }, context) {
  const { groups, expected, notes, warnings } = result;
  const { cost, currency, mechanism } = context.plan.result;
  const customers = whole(sum(Object.values(groups)));
  return [
    figures(
      [
        "Expected savings",
        money(expected.savings, currency),
        `the plan had ${money(cost.savings, currency)}`,
      ],
      ["Get an offer", whole(groups.offer), `of ${customers} customers`],
      ["Control group", whole(groups.control), "get nothing, to measure the shift"],
      [
        "Get no offer",
        whole(groups.no_offer + groups.opted_out),
        `${whole(groups.opted_out)} of them opted out`,
      ],
    ),
    madeUpNotice(request.roster_file_id, context),
    warningsNotice(warnings),
    card(
      "The offers are assigned",
      "The file has each customer’s group and cohort. Expected savings count only the load that the offers reach.",
      actions(
        h(
          "a",
          { class: "button primary", href: `${jobLink("assignments", id)}/settle` },
          "Settle from readings",
        ),
        button("Download the assignment", () => downloadFile(result.file_id)),
      ),
      notes.length > 0 && more("What was detected in the roster", bullets(notes)),
    ),
    customerCard(id, context),
    cohortsCard(result, mechanism),
  ];
}
