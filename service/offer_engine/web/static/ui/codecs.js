/**
 * Between a field's text and its value in the request. Text that is not understood is kept as it is and
 * has a `fault`, so "1,5" is never taken for 1 or 15.
 */

const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const toNumber = (text) => (NUMBER.test(text) && Number.isFinite(Number(text)) ? Number(text) : text);
const notNumber = (text) => `“${text}” is not a number. Write it like 1250.5, without commas.`;
// Without this, 7 % would be shown as 7.000000000000001.
const scaled = (value, factor) =>
  typeof value === "number" ? Number((value * factor).toPrecision(15)) : value;

export const TEXT = { read: (text) => text, write: String, fault: () => null };

export const DECIMAL = {
  read: toNumber,
  write: String,
  fault: (value) => (typeof value === "number" ? null : notNumber(value)),
};

/** The API takes shares, and people think in per cent. */
export const percentUpTo = (most) => ({
  read: (text) => scaled(toNumber(text), 0.01),
  write: (value) => String(scaled(value, 100)),
  fault: (value) =>
    DECIMAL.fault(value) ?? (value < 0 || value * 100 > most ? `Must be from 0 to ${most} %.` : null),
});

/** Values apart by spaces, line breaks, semicolons, or commas with a space after them. */
export const listOf = (item) => ({
  read: (text) =>
    text
      .split(/,?[\s;]+|,$/)
      .filter(Boolean)
      .map(item.read),
  write: (values) => values.map(item.write).join(", "),
  fault: (values) => values.map(item.fault).find(Boolean),
});

export const JSON_LIST = {
  read(text) {
    try {
      return JSON.parse(text);
    } catch {
      return text;
    }
  },
  write: (value) =>
    Array.isArray(value) ? `[\n${value.map((entry) => JSON.stringify(entry)).join(",\n")}\n]` : String(value),
  fault: (value) => (Array.isArray(value) ? null : "Must be a JSON list with one entry for each slot."),
};
