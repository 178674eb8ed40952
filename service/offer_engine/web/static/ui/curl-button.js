/** Copies a request as a curl command, and shows it. */

import { currentKey } from "../api/key.js";
import { curlCommand } from "../text/curl.js";
import { button, hint } from "./blocks.js";
import { openDialog } from "./dialog.js";
import { h } from "./dom.js";

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return "Copied to the clipboard.";
  } catch {
    return "The browser keeps this page from the clipboard. Select the command and copy it.";
  }
}

export function curlButton(kind, request) {
  return button("Copy as curl", async () => {
    const needsKey = Boolean(currentKey());
    const command = curlCommand(new URL(`v1/${kind}`, document.baseURI).href, request, needsKey);
    openDialog("The request as a curl command", [
      h("p", {}, await copy(command)),
      h("textarea", { class: "code", rows: 12, readonly: true, "aria-label": "Command" }, command),
      needsKey && hint("Your key is not in the command. Put it in the variable OFFER_ENGINE_KEY."),
    ]);
  });
}
