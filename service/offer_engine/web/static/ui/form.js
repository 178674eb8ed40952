/** A form that starts a job. */

import { actions } from "./blocks.js";
import { fill, h } from "./dom.js";
import { clearFaults, localFaults, showFaults } from "./faults.js";

/** `submits` are `[label, act]`, and the first is the one that Enter presses. */
export function jobForm(content, submits, ...extras) {
  const outcome = h("div", { class: "outcome" });
  const buttons = submits.map(([label], index) => h("button", { class: index === 0 && "primary" }, label));

  async function onsubmit(event) {
    event.preventDefault();
    if (buttons.some((it) => it.ariaBusy)) return;
    const pressed = Math.max(0, buttons.indexOf(event.submitter));
    const errors = localFaults(form);
    clearFaults(form);
    fill(outcome, errors.length > 0 && showFaults(form, { errors }));
    if (errors.length > 0) return;
    buttons[pressed].ariaBusy = "true";
    try {
      await submits[pressed][1]();
    } catch (error) {
      fill(outcome, showFaults(form, error));
    } finally {
      buttons[pressed].ariaBusy = null;
    }
  }

  const onredrawn = () => form.querySelector(".fault") || fill(outcome);

  function oninput({ target }) {
    clearFaults(target.closest(".field") ?? target);
    onredrawn();
  }

  const bar = h("div", { class: "form-bar" }, actions(buttons, extras), outcome);
  const form = h("form", { class: "stack", novalidate: true, onsubmit, oninput, onredrawn }, content, bar);
  return form;
}
