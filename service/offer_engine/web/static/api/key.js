/** The API key. It stays in this tab's session, and goes nowhere but into the Authorization header. */

import { notice } from "../ui/blocks.js";
import { openDialog } from "../ui/dialog.js";
import { h } from "../ui/dom.js";

const STORED = "offer-engine.key";
const changes = new EventTarget();
let asking = null;

export const currentKey = () => sessionStorage.getItem(STORED);

async function ask(refusal) {
  const input = h("input", {
    id: "key",
    type: "password",
    required: true,
    autocomplete: "off",
    pattern: String.raw`\s*[!-~]+\s*`,
    title: "A key has no spaces or accents.",
  });
  const content = [
    refusal && notice("error", "That key was refused", refusal),
    h("p", {}, "Your operator makes one with ", h("code", {}, "offer-engine keys create"), "."),
    h(
      "div",
      { class: "field" },
      h("label", { for: "key" }, "API key"),
      h("div", { class: "control" }, input),
    ),
    h("p", { class: "hint" }, "It is kept until you close this tab."),
  ];
  const confirmed = await openDialog("This service needs a key", content, "Use key");
  if (confirmed) sessionStorage.setItem(STORED, input.value.trim());
  changes.dispatchEvent(new Event("change"));
  return confirmed;
}

/** Whether the user gave a key. Calls that are refused together share one dialog. */
export function askForKey(refusal) {
  asking ??= ask(refusal).finally(() => (asking = null));
  return asking;
}

export function offerToForgetKey(button) {
  const update = () => (button.hidden = !currentKey());
  changes.addEventListener("change", update);
  button.addEventListener("click", () => {
    sessionStorage.removeItem(STORED);
    location.reload();
  });
  update();
}
