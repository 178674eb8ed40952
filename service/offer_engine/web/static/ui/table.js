/**
 * A paged table. A column has a `label`, and a `value(row)` that goes into the CSV with every digit.
 * `show(value, row)` is what the page shows instead. Columns are figures, aligned right, unless `text`.
 */

import { csvText } from "../text/csv.js";
import { number, whole } from "../text/numbers.js";
import { button } from "./blocks.js";
import { h, redrawable } from "./dom.js";
import { save } from "./download.js";

const PAGE_ROWS = 10;

const shown = (column, row) => (column.show ?? (column.text ? String : number))(column.value(row), row);

/** The column of a slot's start: its name on the page, and the full instant in the CSV. */
export function slotColumn(label, day, slotOf = (slot) => slot) {
  const show = (_, row) => day.names[slotOf(row)] ?? "Any slot";
  return { label, text: true, value: (row) => day.starts[slotOf(row)], show };
}

/** All the rows at once. */
export function plainTable(title, columns, rows) {
  const kind = (column) => (column.text ? (column.wraps ? "wraps" : null) : "figure");
  const head = columns.map((column) => h("th", { scope: "col", class: kind(column) }, column.label));
  const cells = (row) => columns.map((column) => h("td", { class: kind(column) }, shown(column, row)));
  const body = rows.map((row) => h("tr", { class: row.emphasis && "emphasis" }, cells(row)));
  const table = h("table", { "aria-label": title }, h("thead", {}, h("tr", {}, head)), h("tbody", {}, body));
  return h("div", { class: "table" }, table);
}

function pager(first, total, size, turnTo) {
  if (total <= size) return null;
  const turn = (name, to, disabled) => button(name, () => turnTo(to), { name, disabled });
  return [
    h(
      "span",
      { class: "hint" },
      `${whole(first + 1)}–${whole(Math.min(first + size, total))} of ${whole(total)}`,
    ),
    turn("Previous", first - size, first === 0),
    turn("Next", first + size, first + size >= total),
  ];
}

function saveCsv(title, columns, rows) {
  const lines = rows.map((row) => columns.map((column) => column.value(row)));
  const name = `${title.toLowerCase().replaceAll(" ", "-")}.csv`;
  save(name, csvText([columns.map((column) => column.label), ...lines]));
}

/** The filter looks at text columns. The CSV always holds every row. */
export function dataTable(title, columns, rows, { size = PAGE_ROWS, filter = false } = {}) {
  let [first, matches] = [0, rows];
  const page = redrawable((redraw) => [
    plainTable(title, columns, matches.slice(first, first + size)),
    matches.length === 0 && h("p", { class: "empty" }, "No row matches."),
    h(
      "div",
      { class: "table-foot" },
      button("Download CSV", () => saveCsv(title, columns, rows), { "aria-label": `Download CSV: ${title}` }),
      pager(first, matches.length, size, (to) => {
        first = to;
        redraw();
      }),
    ),
  ]);
  if (!filter || rows.length <= size) return page;
  const oninput = ({ target }) => {
    const sought = target.value.trim().toLowerCase();
    const holds = (row) => columns.some((it) => it.text && shown(it, row).toLowerCase().includes(sought));
    [first, matches] = [0, rows.filter(holds)];
    page.redraw();
  };
  const input = h("input", {
    type: "search",
    placeholder: "Filter",
    "aria-label": `Filter ${title}`,
    oninput,
  });
  return [h("div", { class: "control filter" }, input), page];
}
