/** A day's times, on the forecast's clock and never the browser's. */

const MINUTE_MS = 60_000;
const DATE = new Intl.DateTimeFormat("en-GB", { dateStyle: "full", timeZone: "UTC" });
const SHORT_DATE = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short", timeZone: "UTC" });

const dateOf = (stamp) => new Date(stamp.slice(0, 10));
const offsetOf = (stamp) => /[+-]\d\d:\d\d$/.exec(stamp)?.[0] ?? "+00:00";
const utc = (offset) => (offset === "+00:00" ? "UTC" : `UTC${offset.replace("-", "−")}`);

function offsetReader({ start, timezone }) {
  if (!timezone || /^[+-]/.test(timezone)) return () => timezone ?? offsetOf(start);
  try {
    const format = new Intl.DateTimeFormat("en", { timeZone: timezone, timeZoneName: "longOffset" });
    return (instant) => offsetOf(format.format(instant));
  } catch {
    // The zone is newer than the browser. A plan's own slots do not depend on this.
    return () => offsetOf(start);
  }
}

/** A forecast's slots, as a plan's result gives them. */
function slotsOf(forecast) {
  const offsetAt = offsetReader(forecast);
  const edge = (slot) => {
    const instant = Date.parse(forecast.start) + slot * (forecast.slot_minutes ?? 60) * MINUTE_MS;
    const offset = offsetAt(instant);
    const shift = -Date.parse(`1970-01-01T00:00${offset}`);
    return new Date(instant + shift).toISOString().slice(0, 19) + offset;
  };
  return forecast.values.map((_, slot) => ({ start: edge(slot), end: edge(slot + 1) }));
}

function zoneName(timezone, offsets) {
  // The signs of the Etc zones are the reverse of what readers expect.
  const isPlace = timezone && !/^([+-]|Etc\/|UTC$)/.test(timezone);
  return isPlace ? `${timezone.replaceAll("_", " ")}\u00a0time` : offsets.map(utc).join(" and ");
}

/** What charts and tables need to name a day's slots. Where the clock changes, names carry their offset. */
export function timeline(forecast, slots = slotsOf(forecast)) {
  const starts = slots.map((slot) => slot.start);
  const offsets = [...new Set(starts.map(offsetOf))];
  const [first, last] = [starts[0], starts.at(-1)].map((start) =>
    DATE.format(dateOf(start)).replace(",", ""),
  );
  const times = starts.map((start) => start.slice(11, 16));
  const ticks = times.map((time, slot) =>
    first === last ? time : `${SHORT_DATE.format(dateOf(starts[slot]))} ${time}`,
  );
  const repeats = (tick) => ticks.indexOf(tick) !== ticks.lastIndexOf(tick);
  return {
    starts,
    ticks,
    names: ticks.map((tick, slot) => (repeats(tick) ? `${tick} ${utc(offsetOf(starts[slot]))}` : tick)),
    slotHours: (forecast.slot_minutes ?? 60) / 60,
    zone: zoneName(forecast.timezone, offsets),
    date: first === last ? first : `${first} to ${last}`,
    clockChanges: offsets.length > 1,
  };
}

/** Such as "24 slots of 60 minutes · UTC−05:00". */
export function describeSlots({ starts, slotHours, zone, clockChanges }) {
  const hours = Number((starts.length * slotHours).toFixed(2));
  const change = clockChanges ? ` (${hours} hours: the clock changes)` : "";
  return `${starts.length} slots of ${Math.round(slotHours * 60)} minutes${change} · ${zone}`;
}

/** When a job was made. That is no time of a plan, so it is on the reader's clock, which it names. */
export function moment(stamp) {
  const parts = { day: "numeric", month: "short", year: "numeric", hour: "2-digit", minute: "2-digit" };
  return new Date(stamp).toLocaleString("en-GB", { ...parts, timeZoneName: "short" });
}
