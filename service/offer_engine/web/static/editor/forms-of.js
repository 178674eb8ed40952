/** A setting that a request can give in one of several forms, such as one share or one for each slot. */

import { bind } from "../ui/binding.js";
import { selectField } from "../ui/fields.js";

// What was typed into the other forms, so that looking at one and going back loses nothing.
const setAside = new WeakMap();

/**
 * `forms` maps each field's name to `{label, start(), field(place)}`, the default first.
 * Returns the `select` between them, and the `field` of the one in use.
 */
export function formsOf(parent, label, forms, redraw) {
  const names = Object.keys(forms);
  if (!setAside.has(parent.value)) setAside.set(parent.value, {});
  const kept = setAside.get(parent.value);
  const current = names.find((name) => parent.at(name).value !== undefined) ?? names[0];
  const control = `form of ${parent.at(names[0]).path}`;
  const choice = bind({ [control]: current }).at(control);
  const onchange = () => {
    const next = kept[choice.value] ?? forms[choice.value].start();
    kept[current] = parent.at(current).value;
    parent.at(current).value = undefined;
    parent.at(choice.value).value = next;
    redraw();
  };
  const choices = names.map((name) => [name, forms[name].label]);
  return {
    select: selectField(choice, label, choices, { onchange }),
    field: forms[current].field(parent.at(current)),
  };
}
