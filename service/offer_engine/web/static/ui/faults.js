/** Shows errors beside the fields that they name. */

import { failureNotice, faultText, notice } from "./blocks.js";
import { h, newId } from "./dom.js";

const within = (field, path) =>
  field === path || field.startsWith(`${path}.`) || field.startsWith(`${path}[`);
const controlOf = (holder) => holder.querySelector("input, select, textarea, button");

// A message that starts with a file's or a column's name keeps its spelling.
const asSentence = (message) => message.replace(/^[a-z](?=[a-z]* )/, (first) => first.toUpperCase());

/** The innermost element that stands for the field. */
function holderOf(area, field) {
  const holders = [...area.querySelectorAll("[data-field]")].filter((it) => within(field, it.dataset.field));
  return holders.sort((one, other) => other.dataset.field.length - one.dataset.field.length)[0];
}

/** Messages name other options in backticks. The reader of a form knows them by their labels. */
function withLabels(holder, message) {
  const controls = [...holder.closest("form").querySelectorAll("[name]")];
  return message.replace(/`([a-z_]+)`/g, (written, name) => {
    const label = controls.find((it) => it.name.split(".").at(-1) === name)?.labels[0];
    return label ? `“${label.textContent}”` : written;
  });
}

function mark(holder, fault) {
  // A field's label already says what its path would.
  const isOwn = holder.dataset.field === fault.field && holder.matches(".field");
  const text = isOwn ? asSentence(fault.message) : faultText(fault);
  const message = h("p", { class: "fault", id: newId() }, withLabels(holder, text));
  if (holder.matches(".field")) {
    const control = controlOf(holder);
    control.ariaInvalid = "true";
    control.setAttribute(
      "aria-describedby",
      `${message.id} ${control.getAttribute("aria-describedby") ?? ""}`,
    );
    holder.append(message);
  } else {
    holder.prepend(message);
  }
  for (let fold = holder.closest("details"); fold; fold = fold.parentElement.closest("details"))
    fold.open = true;
}

export function clearFaults(area) {
  for (const message of area.querySelectorAll(".fault")) message.remove();
  for (const control of area.querySelectorAll("[aria-invalid]")) control.ariaInvalid = null;
}

/** What the fields themselves cannot read. */
export function localFaults(area) {
  const invalid = [...area.querySelectorAll("input:invalid, textarea:invalid")];
  return invalid.map((control) => ({ field: control.name, message: control.validationMessage }));
}

/** Marks the fields and goes to the first. Returns a notice for whatever names no field in `area`. */
export function showFaults(area, error, { goThere = true } = {}) {
  const placed = (error.errors ?? []).map((fault) => [holderOf(area, fault.field), fault]);
  const marked = placed.filter(([holder]) => holder);
  for (const [holder, fault] of marked) mark(holder, fault);
  if (marked.length === 0) return failureNotice(error);
  if (goThere) {
    controlOf(marked[0][0])?.focus({ preventScroll: true });
    marked[0][0].querySelector(".fault").scrollIntoView({ block: "center" });
  }
  const others = placed.filter(([holder]) => !holder).map(([, fault]) => fault);
  return others.length > 0 ? failureNotice({ errors: others }) : notice("error", "Check the marked fields");
}
