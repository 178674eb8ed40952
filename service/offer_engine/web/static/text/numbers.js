/** Numbers for reading. Downloads keep every digit. */

const NONE = "–";

function formatter(options) {
  const format = new Intl.NumberFormat("en", { signDisplay: "negative", ...options });
  return (value) => (value == null ? NONE : format.format(value).replace("-", "−"));
}

export const whole = formatter({ maximumFractionDigits: 0 });
export const compact = formatter({ notation: "compact", maximumSignificantDigits: 4 });
const cents = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const twoDigits = formatter({ maximumSignificantDigits: 2 });
const tenths = formatter({ minimumFractionDigits: 1, maximumFractionDigits: 1 });

/** Four significant digits, and every digit before the point. */
export const number = formatter({
  maximumSignificantDigits: 4,
  maximumFractionDigits: 0,
  roundingPriority: "morePrecision",
});

/** Cents matter on a feeder, and are noise on a grid. */
export const amount = (value) => (Math.abs(value) >= 1000 || value === 0 ? whole(value) : cents(value));
export const money = (value, currency) => `${currency}\u00a0${amount(value)}`;

/** Settled money is a decimal string. It never passes through a float. */
export function exactMoney(decimal, currency) {
  return `${currency}\u00a0${decimal.replace(/^-?\d+/, (units) => units.replace(/\B(?=(\d{3})+$)/g, ","))}`;
}

export function percent(share) {
  if (share == null) return NONE;
  const value = 100 * share;
  return `${Math.abs(value) < 1 ? twoDigits(value) : tenths(value)}\u00a0%`;
}

export const count = (size, noun) => `${whole(size)} ${noun}${size === 1 ? "" : "s"}`;
export const sum = (values) => values.reduce((total, value) => total + value, 0);

export function fileSize(bytes) {
  const power = Math.min(3, Math.floor(Math.log10(bytes || 1) / 3));
  return `${twoDigits(bytes / 1000 ** power)} ${["bytes", "kB", "MB", "GB"][power]}`;
}
