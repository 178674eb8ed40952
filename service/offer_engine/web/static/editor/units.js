/** Units that follow the form as it is edited. */

import { h } from "../ui/dom.js";

export const priceUnit = () => h("span", { class: "price-unit" });
export const loadUnit = () => h("span", { class: "load-unit" });

export const currencyOf = ({ tariff }) => (/^[A-Z]{3}$/.test(tariff.currency) ? tariff.currency : "currency");

export function updateUnits(form, request) {
  for (const unit of form.querySelectorAll(".price-unit")) unit.textContent = `${currencyOf(request)}/MWh`;
  for (const unit of form.querySelectorAll(".load-unit")) unit.textContent = request.forecast.unit;
}
