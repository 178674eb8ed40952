/** Looks up what one customer was assigned. */

import { call } from "../api/http.js";
import { jobPath } from "../api/jobs.js";
import { bind } from "../ui/binding.js";
import { card, failureNotice } from "../ui/blocks.js";
import { fill, h } from "../ui/dom.js";
import { textField } from "../ui/fields.js";
import { offersTable } from "./offers.js";
import { rulesTable } from "./plan.js";

const GROUPS = {
  offer: "gets discounts",
  no_offer: "gets no offer on this day",
  control: "is in the control group",
  opted_out: "has opted out",
};

function describe({ customer_id: id, segment, group, offers, rules }, currency, day) {
  return [
    h("p", { role: "status" }, h("strong", {}, id), ` (segment ${segment}) ${GROUPS[group]}.`),
    offers.length > 0 && offersTable({ offers, currency }, day),
    rules.length > 0 && rulesTable(rules, currency, day),
  ];
}

export function customerCard(assignmentId, { plan, day, signal }) {
  const sought = {};
  const answer = h("div", { class: "stack" });
  async function onsubmit(event) {
    event.preventDefault();
    if (!sought.id) return;
    const path = `${jobPath("assignments", assignmentId)}/customers/${encodeURIComponent(sought.id)}`;
    try {
      fill(answer, describe(await call(path, { signal }), plan.result.currency, day));
    } catch (error) {
      fill(answer, failureNotice(error, "No answer for that customer"));
    }
  }
  const field = textField(bind(sought).at("id"), "Customer id");
  const form = h("form", { class: "actions inline", onsubmit }, field, h("button", {}, "Look up"));
  return card("One customer’s offers", null, form, answer);
}
