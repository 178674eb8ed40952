/** The cost of supply in the form. */

import { card } from "../ui/blocks.js";
import { DECIMAL, JSON_LIST, listOf } from "../ui/codecs.js";
import { h, redrawable } from "../ui/dom.js";
import { fieldGrid, group, numberField, rowsEditor, textField } from "../ui/fields.js";
import { formsOf } from "./forms-of.js";
import { priceUnit } from "./units.js";

function tiersEditor(tiers) {
  const cells = (tier, index) => [
    index === tiers.value.length - 1
      ? h("span", { class: "row-note" }, "All further load")
      : numberField(tier.at("up_to_mw"), `Limit of tier ${index + 1}`, { unit: "MW", quiet: true }),
    numberField(tier.at("price"), `Price of tier ${index + 1}`, { unit: priceUnit(), quiet: true }),
  ];
  return rowsEditor(tiers, {
    noun: "tier",
    headings: ["Total load up to", "Marginal price"],
    cells,
    add: (list) => list.push({}),
    afterRemoving: (list) => delete list.at(-1).up_to_mw,
  });
}

export function supplyCard(supply, request) {
  const forEachSlot = (value) => request.forecast.values.map(() => structuredClone(value));
  const forms = {
    tiers: { label: "Tiers, the same all day", start: () => [{}, {}], field: tiersEditor },
    prices: {
      label: "One price for each slot",
      start: () => [],
      field: (place) =>
        textField(place, "Prices", {
          codec: listOf(DECIMAL),
          rows: 5,
          unit: priceUnit(),
          help: "In the order of the slots. You can paste a spreadsheet’s column.",
        }),
    },
    tiers_by_slot: {
      label: "Tiers for each slot",
      start: () => forEachSlot(supply.at("tiers").value ?? [{ price: 0 }]),
      field: (place) =>
        textField(place, "Tiers of each slot", {
          codec: JSON_LIST,
          rows: 8,
          help: ["As JSON, one list for each slot. Limits are in MW, and prices in ", priceUnit(), "."],
        }),
    },
  };
  const body = redrawable((redraw) => {
    const { select, field } = formsOf(supply, "Given as", forms, redraw);
    return group(supply, fieldGrid(select), field);
  });
  return card("Cost of supply", "What one more MWh costs you as load rises.", body);
}
