/** The fields of an X-of-Y baseline rule. */

import { listOf, TEXT } from "../ui/codecs.js";
import { fieldGrid, group, numberField, percentField, selectField, textField } from "../ui/fields.js";

const SELECTIONS = [
  ["highest", "The highest days"],
  ["middle", "The middle days"],
];
const DAY_TYPES = [
  [true, "Those of the same type"],
  [false, "Any"],
];

export function baselineRule(rule) {
  const days = (name, label, placeholder) => numberField(rule.at(name), label, { unit: "days", placeholder });
  const adjustment = rule.at("adjustment");
  // An empty object asks for the default adjustment, so it must not look like none.
  if (adjustment.value) adjustment.value = { hours: 3, ...adjustment.value };
  const fields = fieldGrid(
    days("x", "Average over", "5"),
    days("y", "Out of the latest", "10"),
    selectField(rule.at("select"), "Choosing", SELECTIONS),
    days("lookback_days", "Looking back at most", "45"),
    selectField(rule.at("same_day_type"), "Days that count", DAY_TYPES),
    textField(rule.at("holiday_country"), "Holidays of", {
      placeholder: "None",
      help: "Such as DE or CA-ON.",
    }),
    textField(rule.at("excluded_dates"), "Days to leave out", {
      codec: listOf(TEXT),
      help: "Earlier event days, such as 2011-06-01, 2011-06-02.",
    }),
    numberField(adjustment.at("hours"), "Same-day adjustment over", {
      unit: "hours",
      help: "Leave this and its cap blank for none.",
    }),
    percentField(adjustment.at("cap"), "Cap on the adjustment", {
      help: "20 % if only the hours are given.",
    }),
  );
  fields.addEventListener("input", () => {
    if (Object.keys(adjustment.value ?? {}).length === 0) adjustment.value = undefined;
  });
  return group(rule, fields);
}
