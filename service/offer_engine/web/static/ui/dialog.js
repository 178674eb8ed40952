/** A modal dialog. The browser keeps the focus inside it, and gives it back afterwards. */

import { h } from "./dom.js";

/** Resolves to whether the button called `confirmLabel` closed it. */
export function openDialog(title, content, confirmLabel) {
  return new Promise((resolve) => {
    const onsubmit = (event) => {
      event.preventDefault();
      dialog.close("confirmed");
    };
    const onclose = () => {
      dialog.remove();
      resolve(dialog.returnValue === "confirmed");
    };
    const buttons = h(
      "div",
      { class: "actions" },
      confirmLabel && h("button", { class: "primary" }, confirmLabel),
      h("button", { type: "button", onclick: () => dialog.close() }, "Close"),
    );
    const form = h("form", { class: "stack", onsubmit }, h("h2", {}, title), content, buttons);
    const dialog = h("dialog", { "aria-label": title, onclose }, form);
    document.body.append(dialog);
    dialog.showModal();
  });
}
