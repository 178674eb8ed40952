/** Sends a forecast file to the service's reader, and puts the reader's questions beside their fields. */

import { call, callForBlob, multipart } from "../api/http.js";
import { fileSize } from "../text/numbers.js";
import { bind } from "../ui/binding.js";
import { actions, button, hint, more } from "../ui/blocks.js";
import { fill, h, redrawable } from "../ui/dom.js";
import { save } from "../ui/download.js";
import { dropZone } from "../ui/drop-zone.js";
import { clearFaults, showFaults } from "../ui/faults.js";
import { fieldGrid, numberField, textField, zoneField } from "../ui/fields.js";
import { tableFields, timeFields, unitField } from "../ui/reading-options.js";

const SAMPLE_NAME = "sample-forecast.csv";
const SAMPLE = `page/${SAMPLE_NAME}`;
const SAMPLE_ZONE = "-05:00";
const UNITS = ["kW", "MW", "GW", "kWh", "MWh", "GWh"];
const UNREAD = "This file has not been read. Answer what is asked and read it, or discard it.";

function optionFields(options) {
  return [
    fieldGrid(
      zoneField(options.at("timezone"), "Time zone", { help: "Such as Europe/Berlin, or -05:00." }),
      textField(options.at("date"), "Day", { type: "date", help: "For a file of several days." }),
      textField(options.at("column"), "Load column", { placeholder: "Detected" }),
      unitField(options, UNITS),
    ),
    more(
      "More reading options",
      fieldGrid(
        textField(options.at("where"), "Only rows where", { placeholder: "COLUMN=VALUE" }),
        numberField(options.at("slot_minutes"), "Resample to", { unit: "minutes" }),
        timeFields(options),
        tableFields(options),
      ),
    ),
  ];
}

/** The columns that a question lists in quotes. Those that it had to shorten or escape must be typed. */
function candidatesIn(message) {
  const [, listed = ""] = /^(.*) could each /.exec(message) ?? [];
  const names = [...listed.matchAll(/(['"])(.*?)\1(?=, | and |$)/g)].map(([, , name]) => name);
  return names.filter((name) => !/\\|\.\.\.$/.test(name));
}

/** `onRead(parsed, fileName)` gets each forecast that is read. */
export function forecastReader(signal, onRead) {
  const outcome = h("div", { class: "stack" });
  let file, options, readButton;
  let latest = 0;

  // Until the file is read, the form must not quietly plan the forecast that it had before.
  const setUnread = (unread) => zone.querySelector("input").setCustomValidity(unread ? UNREAD : "");

  async function read() {
    const attempt = (latest += 1);
    const { name } = file;
    clearFaults(area);
    fill(outcome);
    setUnread(true);
    if (!options.timezone) {
      showFaults(area, { errors: [{ field: "timezone", message: "Which clock are this file’s times on?" }] });
      return;
    }
    try {
      const body = multipart({ ...options, file });
      const parsed = await call("v1/forecasts/parse", { method: "POST", body, signal });
      if (attempt !== latest) return;
      setUnread(false);
      clearFaults(area);
      onRead(parsed, name);
    } catch (error) {
      if (attempt !== latest) return;
      const summary = showFaults(area, error);
      fill(outcome, area.querySelector(".fault") ? answerButtons(error.errors[0]) : summary);
    }
  }

  function answerButtons(fault) {
    const answer = (name) => () => {
      area.querySelector(`[name="${fault.field}"]`).value = options[fault.field] = name;
      readButton.focus();
      readButton.click();
    };
    const names = candidatesIn(fault.message);
    return (
      names.length > 0 &&
      actions(
        hint("Use"),
        names.map((name) => button(name, answer(name))),
      )
    );
  }

  function choose(chosen, timezone) {
    latest += 1;
    file = chosen;
    // Another file's answers, its clock above all, would be guesses for this one.
    options = { timezone };
    clearFaults(area);
    fill(outcome);
    setUnread(false);
    panel.redraw();
    if (file) readButton.click();
  }

  async function useSample() {
    const content = await callForBlob(SAMPLE, { signal });
    choose(new File([content], SAMPLE_NAME), SAMPLE_ZONE);
  }

  function filePanel() {
    readButton = button("Read the file", read, { class: "primary" });
    const onkeydown = (event) => {
      if (event.key !== "Enter" || !event.target.matches("input")) return;
      event.preventDefault();
      readButton.click();
    };
    return h(
      "div",
      { class: "panel stack", onkeydown, oninput: () => setUnread(true) },
      h("div", { class: "panel-head" }, h("h3", {}, file.name), hint(fileSize(file.size))),
      optionFields(bind(options)),
      outcome,
      actions(
        readButton,
        button("Discard the file", () => choose(null)),
      ),
    );
  }

  const samples = () =>
    actions(
      button("Try the sample file", useSample),
      button("Download it", async () => save(SAMPLE_NAME, await callForBlob(SAMPLE)), { class: "quiet" }),
    );
  const zone = dropZone({ label: "Choose a forecast file", name: "file", onFiles: ([one]) => choose(one) });
  const panel = redrawable(() => (file ? filePanel() : samples()));
  const area = h("div", { class: "stack" }, h("div", { class: "field", "data-field": "file" }, zone), panel);
  return area;
}
