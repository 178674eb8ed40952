/** A plan's offers or prices. */

import { discountsBySlot, measuresOf, offerMap, offersBySlot } from "../charts/offers.js";
import { percent } from "../text/numbers.js";
import { bind } from "../ui/binding.js";
import { card, moreOnDemand } from "../ui/blocks.js";
import { h, redrawable } from "../ui/dom.js";
import { fieldGrid, selectField } from "../ui/fields.js";
import { dataTable, slotColumn } from "../ui/table.js";

const largestFirst = (offers) => offers.toSorted((one, other) => other.shifted_mwh - one.shifted_mwh);

export function offersTable({ offers, currency }, day) {
  const table = [
    { label: "Segment", text: true, wraps: true, value: (offer) => offer.segment },
    slotColumn("From", day, (offer) => offer.from_slot),
    slotColumn("To", day, (offer) => offer.to_slot),
    { label: `Discount (${currency}/MWh)`, value: (offer) => offer.discount },
    { label: "Share offered", value: (offer) => offer.fraction, show: percent },
    { label: "Share accepted", value: (offer) => offer.acceptance, show: percent },
    { label: "Moved (MWh)", value: (offer) => offer.shifted_mwh },
    { label: "Rule", text: true, value: (offer) => offer.rule_id },
  ];

  return dataTable("Offers", table, largestFirst(offers), { filter: true });
}

function pricesCard({ prices, currency }, day) {
  const table = [
    slotColumn("Start", day, (price) => price.slot),
    { label: `Discount (${currency}/MWh)`, value: (price) => price.discount },
    { label: `Rate (${currency}/MWh)`, value: (price) => price.rate },
  ];
  return card(
    "Discounts by slot",
    null,
    discountsBySlot(day, prices, currency),
    moreOnDemand("Show as a table", () => dataTable("Prices", table, prices)),
  );
}

export function offersCard(result, day) {
  const { mechanism, offers, prices, currency } = result;
  if (prices.some((price) => price.discount > 0)) return pricesCard(result, day);
  if (offers.length === 0)
    return card("Offers", null, h("p", { class: "empty" }, "This plan offers no discount."));
  const [title, draw, measure] =
    mechanism === "robust"
      ? ["Offers by slot", offersBySlot, "discount"]
      : ["Offers by move", offerMap, "shifted_mwh"];
  const segments = [...new Set(largestFirst(offers).map((offer) => offer.segment))];
  const shown = { segment: segments[0], measure };
  const picture = redrawable(() => {
    const own = offers.filter((offer) => offer.segment === shown.segment);
    return draw(day, own, shown.measure, currency);
  });
  const select = (name, label, choices) =>
    selectField(bind(shown).at(name), label, choices, { onchange: picture.redraw });
  const measures = Object.entries(measuresOf(currency)).map(([name, { label }]) => [name, label]);
  const names = segments.map((name) => [name, name]);
  return card(
    title,
    null,
    picture,
    fieldGrid(select("measure", "Show", measures), select("segment", "Segment", names)),
  );
}
