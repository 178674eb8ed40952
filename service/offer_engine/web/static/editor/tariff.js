/** The tariff of the form. */

import { card, more } from "../ui/blocks.js";
import { TEXT } from "../ui/codecs.js";
import { fieldGrid, group, numberField, textField, zoneField } from "../ui/fields.js";
import { priceUnit } from "./units.js";

const CURRENCY = { ...TEXT, read: (text) => text.toUpperCase() };

export function tariffCard(tariff) {
  const price = (name, label, options) =>
    numberField(tariff.at(name), label, { unit: priceUnit(), ...options });
  const limits = more(
    "Limits on discounts",
    fieldGrid(
      price("max_discount", "Largest discount", { placeholder: "The flat rate" }),
      price("discount_step", "Discount step", {
        placeholder: "None",
        help: "Each discount is a multiple of it.",
      }),
    ),
  );
  limits.open =
    tariff.at("max_discount").value !== undefined || tariff.at("discount_step").value !== undefined;
  return card(
    "Tariff",
    "What customers pay without a discount.",
    group(
      tariff,
      fieldGrid(
        price("flat_rate", "Flat rate", { help: "110 per MWh is 0.11 per kWh." }),
        textField(tariff.at("currency"), "Currency", { codec: CURRENCY, help: "A code such as CAD or EUR." }),
        zoneField(tariff.at("timezone"), "Customers’ clock", {
          placeholder: "The forecast’s",
          help: "For the times in billing rules.",
        }),
      ),
      limits,
    ),
  );
}
