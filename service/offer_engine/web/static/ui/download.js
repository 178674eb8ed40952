/** Hands a file to the browser's downloads. */

import { h } from "./dom.js";

const KEEP_MS = 60_000;

export function save(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
}
