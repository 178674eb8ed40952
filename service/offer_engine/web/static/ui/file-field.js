/** A field that holds the id of an uploaded file, or a list of them. */

import { describeFile, downloadFile, uploadFile } from "../api/files.js";
import { fileSize } from "../text/numbers.js";
import { button, hint } from "./blocks.js";
import { fill, h, redrawable } from "./dom.js";
import { dropZone } from "./drop-zone.js";
import { clearFaults } from "./faults.js";

function fileRow(id, remove, signal) {
  const name = h("span", {}, "…");
  describeFile(id, signal).then(
    (file) => fill(name, h("strong", {}, file.name), ` · ${fileSize(file.size_bytes)}`),
    (error) => fill(name, error.message),
  );
  const download = button("Download", () => downloadFile(id), { class: "quiet" });
  const buttons = h("div", { class: "actions" }, download, button("Remove", remove, { class: "quiet" }));
  return h("div", { class: "file" }, name, buttons);
}

/** The element has `use(ids)`, for files that are in the store already. */
export function fileField(place, label, { help, multiple = false, signal }) {
  const ids = () => [place.value ?? []].flat();
  const uploads = h("div", { class: "stack" });
  const failures = h("div", { role: "alert" });

  function check() {
    const fault = uploads.hasChildNodes()
      ? "Wait for the upload to end."
      : ids().length
        ? ""
        : "Choose a file.";
    zone.querySelector("input").setCustomValidity(fault);
  }

  function use(chosen) {
    place.value = multiple ? chosen : chosen[0];
    list.redraw();
    check();
    element.dispatchEvent(new Event("input", { bubbles: true }));
  }

  async function upload(file) {
    const stop = new AbortController();
    const bar = h("progress", { "aria-label": `Uploading ${file.name}` });
    const cancel = button("Cancel", () => stop.abort(), { class: "quiet" });
    const row = uploads.appendChild(h("div", { class: "file" }, file.name, bar, cancel));
    check();
    try {
      const stored = await uploadFile(
        file,
        AbortSignal.any([signal, stop.signal]),
        (done) => (bar.value = done),
      );
      use(multiple ? [...ids(), stored.id] : [stored.id]);
    } catch (error) {
      const cause = error.errors?.[0]?.message ?? error.message;
      if (!stop.signal.aborted) failures.append(h("p", { class: "fault" }, `${file.name}: ${cause}`));
    } finally {
      row.remove();
      check();
    }
  }

  function onFiles(files) {
    clearFaults(element);
    if (!multiple) use([]);
    files.forEach(upload);
  }

  const zone = dropZone({ label, name: place.path, multiple, onFiles });
  const without = (id) => () => use(ids().filter((other) => other !== id));
  const list = redrawable(() => ids().map((id) => fileRow(id, without(id), signal)));
  const element = h(
    "div",
    { class: "field", "data-field": place.path },
    zone,
    hint(help),
    list,
    uploads,
    failures,
  );
  check();
  return Object.assign(element, { use });
}
