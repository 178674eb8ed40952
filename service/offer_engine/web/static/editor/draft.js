/** The request being edited, with a note on where its forecast came from. It outlives a reload. */

import { call } from "../api/http.js";

const STORED = "offer-engine.draft";
const EXAMPLE_SOURCE = "The example day: Ontario’s load, as published by the IESO.";

let draft = JSON.parse(sessionStorage.getItem(STORED));

export function keepDraft() {
  try {
    sessionStorage.setItem(STORED, JSON.stringify(draft));
  } catch {
    // It is too large to store. A reload must not bring back an older one in its place.
    sessionStorage.removeItem(STORED);
  }
}

function replaceDraft(request, source) {
  draft = { request, source, notes: [] };
  keepDraft();
  return draft;
}

export async function exampleDraft(signal) {
  return replaceDraft(await call("page/sample-request.json", { signal }), EXAMPLE_SOURCE);
}

export const currentDraft = (signal) => draft ?? exampleDraft(signal);

/** The parts of a plan, evaluation or comparison request that describe the day. */
export function dayOf({ forecast, tariff, supply, population, solver }) {
  return { forecast, tariff, supply, population, solver };
}

export function editCopy(request) {
  const copy = structuredClone({ mechanism: request.mechanism ?? "optimized", ...dayOf(request) });
  replaceDraft(copy, "Copied from a past job.");
  location.hash = "#/";
}

/** A segment of the same name keeps its load and reach. With no name in common, the fitted ones take over. */
export async function useFittedSegments(fitted) {
  const { population } = (await currentDraft()).request;
  const known = new Map(population.segments.map((segment) => [segment.name, segment]));
  if (!fitted.some(({ name }) => known.has(name))) known.clear();
  for (const segment of structuredClone(fitted)) {
    const { discomfort, movable_share } = segment;
    const fit = { discomfort, movable_share, discomfort_by_slot: null, movable_share_by_slot: null };
    known.set(segment.name, { ...(known.get(segment.name) ?? segment), ...fit });
  }
  population.segments = [...known.values()];
  keepDraft();
  location.hash = "#/";
}
