/** Shows the view that the address names. Every view can be reloaded and linked to. */

import { offerToForgetKey } from "./api/key.js";
import { editorView } from "./editor/editor.js";
import { failureNotice } from "./ui/blocks.js";
import { h } from "./ui/dom.js";
import { pilotView } from "./views/calibration.js";
import { historyView } from "./views/history.js";
import { jobView } from "./views/job.js";
import { KINDS } from "./views/kinds.js";
import { stepView } from "./views/step.js";

const main = document.getElementById("view");
let leaving = new AbortController();

function viewAt([first, id, step], query, signal) {
  if (!first) return editorView(signal);
  if (first === "pilot") return pilotView(signal);
  if (first === "jobs" && Object.hasOwn(KINDS, id || "plans")) return historyView(id || "plans", signal);
  if (id && Object.hasOwn(KINDS, first)) {
    return step ? stepView(first, id, step, signal) : jobView(first, id, signal, query.get("plan"));
  }
  throw new Error("There is no page at this address.");
}

function errorView(error) {
  return [
    h("h1", {}, "This page cannot be shown"),
    failureNotice(error),
    h(
      "div",
      { class: "actions" },
      h("button", { type: "button", class: "primary", onclick: show }, "Try again"),
      h("a", { class: "button", href: "#/jobs" }, "See past jobs"),
    ),
  ];
}

function markSection(first = "") {
  for (const link of document.querySelectorAll("#sections a")) {
    link.ariaCurrent = link.hash === `#/${first}` ? "page" : null;
  }
}

async function show(event) {
  leaving.abort();
  leaving = new AbortController();
  const { signal } = leaving;
  const [address, query] = location.hash.split("?");
  const path = address.split("/").slice(1);
  markSection(path[0]);
  main.replaceChildren(h("p", { class: "loading", role: "status" }, "Loading…"));
  let content;
  try {
    content = await viewAt(path, new URLSearchParams(query), signal);
  } catch (error) {
    content = errorView(error);
  }
  if (signal.aborted) return;
  main.replaceChildren(h("div", { class: "stack" }, content));
  document.title = `${main.querySelector("h1").textContent} · Offer Engine`;
  scrollTo(0, 0);
  if (event) main.focus({ preventScroll: true });
}

document.getElementById("skip").addEventListener("click", () => main.focus());
offerToForgetKey(document.getElementById("forget-key"));
addEventListener("hashchange", show);
// A file that misses its drop zone would replace the page, and the form with it.
for (const type of ["dragover", "drop"]) addEventListener(type, (event) => event.preventDefault());
show();
