/** The parts that views are made of. */

import { fill, h } from "./dom.js";

const TOAST_MS = 6000;
let toastTimer;

export function pageHead(title, subtitle, ...actions) {
  return h(
    "header",
    { class: "page-head" },
    h("div", {}, h("h1", {}, title), h("p", { class: "lead" }, subtitle)),
    h("div", { class: "actions" }, actions),
  );
}

export function card(title, lead, ...content) {
  const head = h("header", {}, h("h2", {}, title), lead && h("p", { class: "lead" }, lead));
  return h("section", { class: "card stack", "aria-label": title }, head, content);
}

export const columns = (...content) => h("div", { class: "columns" }, content);
export const actions = (...content) => h("div", { class: "actions" }, content);
export const hint = (...content) => h("p", { class: "hint" }, content);
export const bullets = (items) => h("ul", {}, ...items.map((item) => h("li", {}, item)));

export function more(summary, ...content) {
  return h("details", {}, h("summary", {}, summary), h("div", { class: "stack" }, content));
}

/** Like `more`, but `build` runs only when it is first opened. */
export function moreOnDemand(summary, build) {
  const fold = more(summary);
  fold.addEventListener("toggle", () => fill(fold.lastChild, build()), { once: true });
  return fold;
}

/** Headline figures, each as `[label, value, note]`. */
export function figures(...entries) {
  const entry = ([label, value, note]) =>
    h("div", {}, h("dt", {}, label), h("dd", { class: "value" }, value), note && h("dd", {}, note));
  return h("dl", { class: "figures" }, entries.map(entry));
}

/** `tone` is "info", "good", "warning" or "error". The title says the same in words. */
export function notice(tone, title, ...content) {
  const role = tone === "error" ? "alert" : null;
  return h("div", { class: `notice ${tone}`, role }, h("strong", {}, title), h("div", {}, content));
}

export function faultText({ field, message }) {
  return !field || message.startsWith(field) ? message : `${field}: ${message}`;
}

export function failureNotice(error, title = "That did not work") {
  return notice("error", title, error.errors?.length ? bullets(error.errors.map(faultText)) : error.message);
}

export function warningsNotice(warnings) {
  const messages = [...new Set(warnings.map((warning) => warning.message))];
  return messages.length > 0 && notice("warning", "Check before you act on this", bullets(messages));
}

export function statusBadge(status) {
  return h("span", { class: `badge ${status}` }, status[0].toUpperCase() + status.slice(1));
}

/** Links, each as `[label, address]`. The one at `current` is marked, and one without an address is off. */
export function tabs(label, links, current) {
  const link = ([text, href]) =>
    h("a", { href, "aria-current": href && href === current ? "page" : null }, text);
  return h("nav", { class: "tabs", "aria-label": label }, links.map(link));
}

export function toast(message) {
  const element = document.getElementById("toast");
  element.textContent = message;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => element.replaceChildren(), TOAST_MS);
}

/** A button that is busy while `act` runs, and says so if that fails. */
export function button(label, act, attributes = {}) {
  async function onclick() {
    if (element.ariaBusy) return;
    element.ariaBusy = "true";
    try {
      await act();
    } catch (error) {
      if (error.name !== "AbortError") toast(error.errors?.map(faultText).join(" ") || error.message);
    } finally {
      element.ariaBusy = null;
    }
  }
  const element = h("button", { type: "button", onclick, ...attributes }, label);
  return element;
}
