/** Past jobs of one kind, newest first. */

import { call } from "../api/http.js";
import { jobLink } from "../api/jobs.js";
import { MECHANISMS } from "../text/mechanisms.js";
import { money, whole } from "../text/numbers.js";
import { moment } from "../text/times.js";
import { button, pageHead, statusBadge, tabs } from "../ui/blocks.js";
import { h, redrawable } from "../ui/dom.js";
import { plainTable } from "../ui/table.js";
import { KINDS } from "./kinds.js";

const PAGE_JOBS = 20;

function jobsTable(kind, jobs) {
  const fact = (label, name, show, text) =>
    jobs.some((job) => job.summary[name] !== null) && {
      label,
      text,
      value: (job) => job.summary[name],
      show: (value, job) => (value === null ? "–" : show(value, job)),
    };
  const link = (made, job) => h("a", { href: jobLink(kind, job.id) }, moment(made));
  const table = [
    { label: "Made", text: true, value: (job) => job.created_at, show: link },
    { label: "Id ends in", text: true, value: (job) => job.id.slice(-6) },
    { label: "Status", text: true, value: (job) => job.status, show: statusBadge },
    fact("Day", "day", String, true),
    fact("Mechanism", "mechanism", (mechanism) => MECHANISMS[mechanism].name, true),
    fact("Customers", "customers", whole),
    fact("Savings", "savings", (savings, job) => money(savings, job.summary.currency)),
  ];
  return plainTable("Past jobs", table.filter(Boolean), jobs);
}

function emptyState(kind) {
  const text = `No ${KINDS[kind].name.toLowerCase()}s yet. `;
  const start = {
    evaluations: "They are made through the API.",
    calibrations: h("a", { href: "#/pilot" }, "Fit a pilot"),
  };
  return h("p", { class: "empty" }, text, start[kind] ?? h("a", { href: "#/" }, "Start with a plan"));
}

export async function historyView(kind, signal) {
  const fetchPage = (cursor) =>
    call(`v1/${kind}?${new URLSearchParams({ limit: PAGE_JOBS, ...(cursor && { cursor }) })}`, { signal });
  const pages = [await fetchPage()];
  const list = redrawable((redraw) => {
    const { items, next_cursor: cursor } = pages.at(-1);
    const turn = (name, disabled, act) => button(name, async () => redraw(await act()), { name, disabled });
    const newer = turn("Newer", pages.length === 1, () => pages.pop());
    const older = turn("Older", !cursor, async () => pages.push(await fetchPage(cursor)));
    return [
      items.length > 0 ? jobsTable(kind, items) : emptyState(kind),
      (cursor || pages.length > 1) && h("div", { class: "table-foot" }, newer, older),
    ];
  });
  const links = Object.entries(KINDS).map(([route, { name }]) => [`${name}s`, `#/jobs/${route}`]);
  return [
    pageHead("Past jobs", "Every job keeps its request and result, and has a link of its own."),
    tabs("Kinds of job", links, `#/jobs/${kind}`),
    h("div", { class: "card" }, list),
  ];
}
