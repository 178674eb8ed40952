/** The form for a day, from its forecast to the mechanism. */

import { startJob } from "../api/jobs.js";
import { MECHANISMS } from "../text/mechanisms.js";
import { bind } from "../ui/binding.js";
import { button, card, columns, more, pageHead } from "../ui/blocks.js";
import { curlButton } from "../ui/curl-button.js";
import { redrawable } from "../ui/dom.js";
import { choiceCards, fieldGrid, numberField, percentField } from "../ui/fields.js";
import { jobForm } from "../ui/form.js";
import { comparisonRequest } from "../views/comparison.js";
import { currentDraft, exampleDraft, keepDraft } from "./draft.js";
import { forecastCard, forecastPreview } from "./forecast.js";
import { segmentsCard } from "./segments.js";
import { supplyCard } from "./supply.js";
import { tariffCard } from "./tariff.js";
import { updateUnits } from "./units.js";

function mechanismCard(root) {
  const choices = Object.entries(MECHANISMS).map(([value, { name, about }]) => [value, name, about]);
  const solver = root.at("solver");
  return card(
    "Mechanism",
    "How discounts are offered and paid.",
    choiceCards(root.at("mechanism"), "Mechanism", choices),
    more(
      "Search settings",
      fieldGrid(
        numberField(solver.at("time_limit_seconds"), "Time limit", { unit: "seconds", placeholder: "10" }),
        percentField(solver.at("gap"), "Gap", {
          placeholder: "0.01",
          help: "Stop once the plan is proved this close to the best savings.",
        }),
        numberField(solver.at("seed"), "Seed", { placeholder: "0", help: "For the broadcast search." }),
      ),
    ),
  );
}

function dayForm(draft, signal) {
  const { request } = draft;
  const root = bind(request);
  const preview = forecastPreview(request);
  const tariff = redrawable(() => tariffCard(root.at("tariff")));
  const form = jobForm(
    [
      forecastCard(draft, preview.element, tariff.redraw, signal),
      columns(tariff, supplyCard(root.at("supply"), request)),
      segmentsCard(root.at("population", "segments"), request),
      mechanismCard(root),
    ],
    [
      ["Run plan", () => startJob("plans", request, signal)],
      ["Compare mechanisms", () => startJob("comparisons", comparisonRequest(request), signal)],
    ],
    curlButton("plans", request),
  );
  const refresh = () => {
    keepDraft();
    updateUnits(form, request);
    preview.update();
  };
  for (const type of ["input", "change", "redrawn"]) form.addEventListener(type, refresh);
  refresh();
  return form;
}

export async function editorView(signal) {
  let draft = await currentDraft(signal);
  const body = redrawable(() => dayForm(draft, signal));
  const reset = button("Reset to the example day", async () => {
    draft = await exampleDraft(signal);
    body.redraw();
  });
  return [pageHead("Plan a day", "Find the discounts that move a day’s load most cheaply.", reset), body];
}
