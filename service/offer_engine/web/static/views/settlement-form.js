/** The readings and baselines to settle an assignment from. */

import { startJob } from "../api/jobs.js";
import { bind } from "../ui/binding.js";
import { card, more } from "../ui/blocks.js";
import { redrawable } from "../ui/dom.js";
import { choiceCards, fieldGrid } from "../ui/fields.js";
import { fileField } from "../ui/file-field.js";
import { jobForm } from "../ui/form.js";
import { readingOptions } from "../ui/reading-options.js";
import { formatField } from "./assignment.js";
import { baselineRule } from "./baseline-rule.js";
import { sampleOffer } from "./samples.js";

const COLUMNS = "Columns: customer_id, start and kwh.";
const SOURCES = [
  ["file", "From a file", "Your own estimate for each customer and slot."],
  ["rule", "By a rule", "An average of earlier days, which must be among the readings."],
];

export function newSettlement(assignment, { plan }) {
  return {
    assignment_id: assignment.id,
    baseline: plan.result.billing.needs_customer_baseline ? {} : undefined,
  };
}

/** The element has `use(fileId)`. Only the chosen source is in the request, and the other is kept aside. */
function baselineEditor(baseline, signal) {
  const chosen = { source: baseline.value.rule ? "rule" : "file" };
  const kept = { file: {}, rule: { rule: {} }, [chosen.source]: baseline.value };
  const editor = redrawable((redraw) => {
    baseline.value = kept[chosen.source];
    const choice = choiceCards(bind(chosen).at("source"), "Baselines", SOURCES, redraw);
    if (chosen.source === "rule") return [choice, baselineRule(baseline.at("rule"))];
    return [
      choice,
      fileField(baseline.at("file_id"), "Choose baselines", { help: COLUMNS, signal }),
      more("How to read the baselines", readingOptions(baseline.at("file_options"))),
    ];
  });
  const use = (fileId) => {
    [chosen.source, kept.file] = ["file", { file_id: fileId }];
    editor.redraw();
  };
  return Object.assign(editor, { use });
}

export function settlementForm(request, { plan, signal }) {
  const root = bind(request);
  const help = `${COLUMNS} You can add several files.`;
  const meters = fileField(root.at("meter_file_ids"), "Choose meter readings", {
    help,
    multiple: true,
    signal,
  });
  const baseline = plan.result.billing.needs_customer_baseline && baselineEditor(root.at("baseline"), signal);
  const about = `Made-up readings of customers who answer their offers${baseline ? ", with exact baselines" : ""}.`;
  const sample = sampleOffer("Use sample readings", about, {
    request: () => ({ assignment_id: request.assignment_id }),
    onMade(files) {
      meters.use([files.readings_file_id]);
      if (baseline) baseline.use(files.baselines_file_id);
    },
    signal,
  });
  const content = [
    card(
      "Meter readings",
      "What each customer used on the day.",
      meters,
      sample,
      more(
        "How to read them, and more settings",
        readingOptions(root.at("meter_options")),
        fieldGrid(formatField(root)),
      ),
    ),
    baseline &&
      card("Baselines", "This plan pays on moved energy: what would each customer have used?", baseline),
  ];
  return jobForm(content, [["Settle", () => startJob("settlements", request, signal)]]);
}
