/** The look of charts. Colours are Okabe and Ito's, and series also differ by dash or symbol. */

import { number } from "../text/numbers.js";

export const COLOURS = {
  blue: "#0072b2",
  sky: "#56b4e9",
  green: "#009e73",
  orange: "#e69f00",
  red: "#d55e00",
  purple: "#cc79a7",
  grey: "#76828f",
  ink: "#16222e",
};

/** From light to dark, so that it reads in any colour vision. */
export const RAMP = ["#bcd9f0", "#74b1dc", "#2b83bd", "#0a4f87", "#06233f"];

export const TEXT_STYLE = { fontFamily: "Inter, sans-serif", fontSize: 12, color: "#4f5d6b" };

const RULE = { lineStyle: { color: "#e6eaef" } };
const AXIS_LINE = { onZero: false, lineStyle: { color: "#aab4bf" } };
const TICK_HOURS = [1 / 12, 0.25, 0.5, 1, 2, 3, 4, 6, 12, 24];

const named = (name) => ({ name, nameLocation: "middle", nameGap: 30, nameTextStyle: TEXT_STYLE });

export function valueAxis(name, options = {}) {
  const axisLabel = { ...TEXT_STYLE, formatter: number, hideOverlap: true };
  return {
    type: "value",
    ...named(name),
    axisLabel,
    axisLine: { show: false },
    axisTick: { show: false },
    splitLine: RULE,
    ...options,
  };
}

export function categoryAxis(name, data, axisLabel = {}) {
  const label = { ...TEXT_STYLE, ...axisLabel };
  return { type: "category", ...named(name), data, axisLabel: label, axisLine: AXIS_LINE };
}

/** Labels stand at round times of the plan's clock, also after the clock has changed. */
export function slotAxis(day, name = "Start of slot") {
  const hours = day.starts.length * day.slotHours;
  const step = Math.round(60 * (TICK_HOURS.find((tick) => hours / tick <= 6.5) ?? 24));
  const isRound = (start) => (60 * start.slice(11, 13) + Number(start.slice(14, 16))) % step === 0;
  const round = day.starts.map(isRound);
  const interval = round.filter(Boolean).length > 1 ? (slot) => round[slot] : "auto";
  const formatter = (slotName) => day.ticks[day.names.indexOf(slotName)];
  const axis = categoryAxis(`${name} (${day.zone})`, day.names, { interval, formatter, hideOverlap: true });
  return { ...axis, axisTick: { show: true, alignWithLabel: true, interval } };
}

export function line(name, data, color, { dash = "solid", width = 2, ...options } = {}) {
  const look = { color, lineStyle: { width, type: dash }, showSymbol: false, emphasis: { disabled: true } };
  return { type: "line", name, data, ...look, ...options };
}

/** A slot's value holds for the whole slot. */
export const stepLine = (name, data, color, options) =>
  line(name, data, color, { step: "middle", ...options });

export function bars(name, data, color, options = {}) {
  return { type: "bar", name, data, color, barMaxWidth: 36, emphasis: { disabled: true }, ...options };
}
