/** The customer segments of the form. */

import { button, card, more } from "../ui/blocks.js";
import { DECIMAL, JSON_LIST, listOf, percentUpTo } from "../ui/codecs.js";
import { h, redrawable } from "../ui/dom.js";
import { fieldGrid, group, numberField, percentField, selectField, textField } from "../ui/fields.js";
import { discomfortLevel, discomfortShape } from "./discomfort.js";
import { formsOf } from "./forms-of.js";
import { loadUnit, priceUnit } from "./units.js";

const [ALL_DAY, BY_SLOT] = ["The same all day", "Given for each slot"];

const newLaw = () => ({ distribution: "exponential" });
const listField = (place, label, item, unit) =>
  textField(place, label, { codec: listOf(item), rows: 3, unit });
const shareField = (label, help) => (place) => percentField(place, label, { placeholder: "100", help });

const LOAD = {
  load_share: { label: "A share of the forecast", start() {}, field: shareField("Share of the forecast") },
  load: {
    label: BY_SLOT,
    start: () => [],
    field: (place) => listField(place, "Load of each slot", DECIMAL, loadUnit()),
  },
};

const MOVABLE = {
  movable_share: { label: ALL_DAY, start() {}, field: shareField("Movable share", "Of the segment’s load.") },
  movable_share_by_slot: {
    label: BY_SLOT,
    start: () => [],
    field: (place) => listField(place, "Movable share of each slot", percentUpTo(100), "%"),
  },
};

const discomfortForms = (segment, request) => ({
  discomfort: { label: ALL_DAY, start: newLaw, field: discomfortLevel },
  discomfort_by_slot: {
    label: BY_SLOT,
    start: () => request.forecast.values.map(() => structuredClone(segment.at("discomfort").value)),
    field: (place) =>
      textField(place, "Discomfort of each slot", {
        codec: JSON_LIST,
        rows: 6,
        help: ["As JSON, one entry for each slot that load leaves. Amounts are in ", priceUnit(), "."],
      }),
  },
});

const CORRELATIONS = [
  ["shared", "One for all destinations"],
  ["independent", "Drawn for each destination"],
];

function segmentFields(segment, request) {
  let isOpen = false;
  return redrawable((redraw) => {
    const settings = [
      formsOf(segment, "Load is", LOAD, redraw),
      formsOf(segment, "Movable share is", MOVABLE, redraw),
      formsOf(segment, "Discomfort is", discomfortForms(segment, request), redraw),
    ];
    const law = segment.at("discomfort");
    const advanced = more(
      "More about this segment",
      fieldGrid(
        law.value && discomfortShape(law, redraw),
        selectField(segment.at("correlation"), "A customer’s discomfort", CORRELATIONS, {
          help: "Matters for broadcast only.",
        }),
      ),
      fieldGrid(settings.map(({ select }) => select)),
    );
    advanced.open = isOpen;
    advanced.addEventListener("change", () => (isOpen = true), { capture: true });
    const fields = settings.map(({ field }) => field);
    const isWide = (field) => field.matches(".wide");
    const reach = numberField(segment.at("max_shift_hours"), "Longest move", {
      unit: "hours",
      placeholder: "Any",
    });
    const name = textField(segment.at("name"), "Name");
    return [
      fieldGrid(
        name,
        fields.filter((it) => !isWide(it)),
        reach,
        fields.filter(isWide),
      ),
      advanced,
    ];
  });
}

export function segmentsCard(segments, request) {
  const list = segments.value;
  const body = redrawable((redraw) => {
    const panel = (_, index) => {
      const remove = () => {
        list.splice(index, 1);
        redraw();
      };
      const title = `Segment ${index + 1}`;
      const head = h(
        "div",
        { class: "panel-head" },
        h("h3", {}, title),
        list.length > 1 &&
          button("Remove", remove, { class: "quiet", "aria-label": `Remove segment ${index + 1}` }),
      );
      const fields = group(segments.at(index), segmentFields(segments.at(index), request));
      return h("div", { class: "panel stack", role: "group", "aria-label": title }, head, fields);
    };
    const add = () => {
      list.push({ discomfort: newLaw() });
      redraw();
      body.querySelector(`[name="${segments.at(list.length - 1, "name").path}"]`).focus();
    };
    return group(segments, list.map(panel), h("div", {}, button("Add a segment", add)));
  });
  return card(
    "Customers",
    "Who is enrolled, in segments that are alike in flexibility. Other load stays put.",
    body,
  );
}
