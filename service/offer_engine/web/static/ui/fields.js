/** Labelled controls for places in a request. `data-field` marks where the API's errors are shown. */

import { button, hint } from "./blocks.js";
import { DECIMAL, percentUpTo, TEXT } from "./codecs.js";
import { h, newId, redrawable } from "./dom.js";

export const fieldGrid = (...fields) => h("div", { class: "fields" }, fields);

/** Where errors about a whole part of the request are shown. */
export const group = (place, ...content) => h("div", { class: "stack", "data-field": place.path }, content);

function labelled(place, label, control, { unit, help, wide, quiet }) {
  const unitText = unit && h("span", { class: "unit", id: newId() }, unit);
  const helpText = help && Object.assign(hint(help), { id: newId() });
  Object.assign(control, { id: newId(), name: place.path });
  control.setAttribute("aria-describedby", [unitText?.id, helpText?.id].join(" ").trim());
  return h(
    "div",
    { class: wide ? "field wide" : "field", "data-field": place.path },
    h("label", { for: control.id, class: quiet && "visually-hidden" }, label),
    h("div", { class: "control" }, control, unitText),
    helpText,
  );
}

/** A blank field is left out of the request, so `placeholder` should name the API's default. */
export function textField(
  place,
  label,
  { codec = TEXT, rows, type, suggestions, placeholder, ...look } = {},
) {
  const list = suggestions && h("datalist", { id: newId() }, ...suggestions.map((it) => h("option", {}, it)));
  const attributes = { placeholder, spellcheck: "false", autocomplete: "off", list: list?.id };
  const control = rows ? h("textarea", { rows, ...attributes }) : h("input", { type, ...attributes });
  const check = () =>
    control.setCustomValidity((place.value !== undefined && codec.fault(place.value)) || "");
  control.value = place.value === undefined ? "" : codec.write(place.value);
  control.addEventListener("input", () => {
    // A list for each slot stays in the request when blank, so that it is refused and not defaulted.
    const blank = rows ? [] : undefined;
    place.value = control.value.trim() ? codec.read(control.value.trim()) : blank;
    check();
  });
  check();
  const field = labelled(place, label, control, { wide: Boolean(rows), ...look });
  if (list) field.append(list);
  return field;
}

export const numberField = (place, label, options) => textField(place, label, { codec: DECIMAL, ...options });

export function percentField(place, label, { most = 100, ...options } = {}) {
  return textField(place, label, { codec: percentUpTo(most), unit: "%", ...options });
}

export function zoneField(place, label, options) {
  return textField(place, label, { suggestions: ["UTC", ...Intl.supportedValuesOf("timeZone")], ...options });
}

/** `choices` are `[value, label]`. The value "" leaves the field out. */
export function selectField(place, label, choices, { onchange, ...look } = {}) {
  const option = ([value, text]) => h("option", { value, selected: value === place.value }, text);
  const control = h("select", {}, choices.map(option));
  control.addEventListener("change", () => {
    place.value = choices[control.selectedIndex][0] === "" ? undefined : choices[control.selectedIndex][0];
    onchange?.();
  });
  return labelled(place, label, control, look);
}

/** Radio buttons as cards. `choices` are `[value, label, description]`. */
export function choiceCards(place, label, choices, onchange) {
  const choice = ([value, name, about]) => {
    const choose = () => {
      place.value = value;
      onchange?.();
    };
    const checked = value === place.value;
    const input = h("input", { type: "radio", name: place.path, checked, onchange: choose });
    return h("label", { class: "choice" }, input, h("strong", {}, name), hint(about));
  };
  const cards = h("div", { class: "choices", role: "radiogroup", "aria-label": label }, choices.map(choice));
  return group(place, cards);
}

/** A list of objects as rows. `cells(row, index)` gives a row's fields, and `add(list)` grows the list. */
export function rowsEditor(place, { noun, headings, cells, add, afterRemoving }) {
  return redrawable((redraw) => {
    const list = place.value;
    const remove = (index) => {
      list.splice(index, 1);
      afterRemoving?.(list);
      redraw();
    };
    const row = (_, index) => [
      h("span", { class: "row-number" }, index + 1),
      cells(place.at(index), index),
      button("Remove", () => remove(index), {
        class: "quiet",
        disabled: list.length === 1,
        "aria-label": `Remove ${noun} ${index + 1}`,
      }),
    ];
    const head = ["", ...headings, ""].map((text) =>
      h("span", { class: "label", "aria-hidden": "true" }, text),
    );
    const grow = () => {
      add(list);
      redraw();
    };
    return group(
      place,
      h("div", { class: "rows" }, head, list.map(row)),
      h("div", {}, button(`Add a ${noun}`, grow, { name: `${place.path}+` })),
    );
  });
}
