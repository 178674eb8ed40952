/** The forecast of the form: where it came from, and how it lies against supply. */

import { forecastMw, loadChart } from "../charts/load.js";
import { COLOURS, stepLine } from "../charts/theme.js";
import { number, sum } from "../text/numbers.js";
import { describeSlots, timeline } from "../text/times.js";
import { bind } from "../ui/binding.js";
import { bullets, card, columns, hint, notice, toast } from "../ui/blocks.js";
import { fill, h, redrawable } from "../ui/dom.js";
import { fieldGrid, group, percentField } from "../ui/fields.js";
import { forecastReader } from "./reader.js";
import { currencyOf } from "./units.js";

/** Supply is drawn from a form that may be half filled in. */
function drawable(supply, slots) {
  const numeric = (value) => (typeof value === "number" ? value : null);
  const tiers = (list) =>
    Array.isArray(list) ? list.map((it) => ({ up_to_mw: numeric(it?.up_to_mw) })) : [];
  if (supply.prices?.length === slots) return { prices: supply.prices.map(numeric) };
  const stacks = supply.tiers_by_slot;
  if (Array.isArray(stacks) && stacks.length === slots) return { tiers_by_slot: stacks.map(tiers) };
  return supply.tiers ? { tiers: tiers(supply.tiers) } : {};
}

function previewOf(forecast, supply, currency) {
  const day = timeline(forecast);
  const loadMw = forecastMw(day, forecast);
  const [low, peak] = [Math.min(...loadMw), Math.max(...loadMw)];
  const summary = `Peak ${number(peak)} MW at ${day.names[loadMw.indexOf(peak)]}`;
  const series = [stepLine("Forecast", loadMw, COLOURS.blue)];
  const crossed = supply.tiers?.some(({ up_to_mw: limit }) => limit >= low && limit <= peak);
  return [
    h(
      "div",
      {},
      h("h3", {}, day.date),
      hint(describeSlots(day)),
      hint(`${summary} · ${number(sum(loadMw) * day.slotHours)} MWh`),
    ),
    loadChart(`The forecast. ${summary}.`, { day, supply, currency, series, size: "short" }),
    crossed === false &&
      notice(
        "warning",
        "No tier limit lies within this load",
        `The load runs from ${number(low)} to ${number(peak)} MW. Check the cost of supply below.`,
      ),
  ];
}

export function forecastPreview(request) {
  const element = h("div", { class: "stack" });
  let drawn;
  function update() {
    const { forecast } = request;
    const inputs = [forecast, drawable(request.supply, forecast.values.length), currencyOf(request)];
    if (drawn === JSON.stringify(inputs)) return;
    drawn = JSON.stringify(inputs);
    fill(element, previewOf(...inputs));
  }
  return { element, update };
}

function hasValuesBySlot({ supply, population }) {
  const bySlot = (it) => it.load || it.movable_share_by_slot || it.discomfort_by_slot;
  return !supply.tiers || population.segments.some(bySlot);
}

/** The customers' clock of another grid would put wrong times into the rules without a word. */
function takeForecast(draft, { forecast, notes }, fileName) {
  const { request } = draft;
  const zoneOf = (one) => timeline({ ...one, start: forecast.start, values: [0] }).zone;
  const cleared = request.tariff.timezone && zoneOf(request.forecast) !== zoneOf(forecast);
  const { unit } = request.forecast;
  const rescaled = unit !== forecast.unit && request.population.segments.some((segment) => segment.load);

  draft.source = `Read from ${fileName}.`;
  draft.notes = [
    ...notes,
    cleared && `The customers’ clock was ${request.tariff.timezone}. It now follows the forecast’s.`,
    hasValuesBySlot(request) && "The values for each slot below were for the earlier forecast. Check them.",
    rescaled && `The segments’ loads were in ${unit}, and now count as ${forecast.unit}. Convert them.`,
  ].filter(Boolean);
  if (cleared) delete request.tariff.timezone;
  request.forecast = { ...forecast, error_share: request.forecast.error_share };
}

export function forecastCard(draft, preview, onTaken, signal) {
  const forecast = bind(draft.request).at("forecast");
  const source = redrawable(() => [
    hint(draft.source),
    draft.notes.length > 0 && notice("good", "What was detected", bullets(draft.notes)),
  ]);
  const reader = forecastReader(signal, (parsed, fileName) => {
    takeForecast(draft, parsed, fileName);
    source.redraw();
    toast(`Read ${parsed.forecast.values.length} slots for ${timeline(parsed.forecast).date}.`);
    onTaken();
  });
  const error = percentField(forecast.at("error_share"), "Forecast error", {
    placeholder: "0",
    help: "Its standard deviation. The plan then keeps clear of the tier limits.",
  });
  return card(
    "Forecast",
    "The load to plan for. Keep this day, or bring your own file.",
    columns(group(forecast, reader, fieldGrid(error)), h("div", { class: "stack" }, preview, source)),
  );
}
