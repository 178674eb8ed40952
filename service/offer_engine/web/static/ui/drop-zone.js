/** Takes files by dropping, or through the browser's own picker. */

import { toast } from "./blocks.js";
import { h } from "./dom.js";

export function dropZone({ label, name, multiple = false, onFiles }) {
  const onchange = () => {
    const files = [...input.files];
    // The same file can then be chosen again, after a correction.
    input.value = "";
    if (files.length > 0) onFiles(files);
  };
  const ondrop = ({ dataTransfer: { files } }) => {
    zone.classList.remove("over");
    if (files.length > 1 && !multiple) toast("Drop one file at a time here.");
    else if (files.length > 0) onFiles([...files]);
  };
  const input = h("input", { type: "file", class: "visually-hidden", name, multiple, onchange });
  const zone = h(
    "label",
    {
      class: "drop-zone",
      ondrop,
      ondragover: () => zone.classList.add("over"),
      ondragleave: () => zone.classList.remove("over"),
    },
    input,
    h("strong", {}, label),
    h("span", { class: "hint" }, "Drop it here, or browse. CSV, Excel or Parquet, also zipped."),
  );
  return zone;
}
