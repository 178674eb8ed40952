/** Draws with ECharts. Legends and tooltips are our own elements, so that no text is read as markup. */

import { number } from "../text/numbers.js";
import { h } from "../ui/dom.js";
import { TEXT_STYLE } from "./theme.js";

const SYMBOLS = { circle: "●", rect: "■", triangle: "▲", diamond: "◆" };

// The library is large, so the form does not wait for it. A canvas needs its font before it draws.
const library = Promise.all([
  import("../vendor/echarts/echarts.esm.min.js"),
  document.fonts.load("12px Inter").catch(() => {}),
]);

/** It frees its canvas when it leaves the page. */
class ChartElement extends HTMLElement {
  #chart;
  #sizes = new ResizeObserver(() => this.#chart?.resize());

  async connectedCallback() {
    const [echarts] = await library;
    if (!this.isConnected || this.#chart) return;
    this.#chart = echarts.init(this);
    this.#chart.setOption(this.option);
    this.#sizes.observe(this);
  }

  disconnectedCallback() {
    this.#sizes.disconnect();
    this.#chart?.dispose();
    this.#chart = undefined;
  }
}

customElements.define("offer-chart", ChartElement);

/** A tooltip with rows of `[label, value]`. */
export function tip(title, rows) {
  const row = ([label, value]) => h("div", {}, h("span", {}, label), h("b", {}, value));
  return h("div", { class: "tip" }, h("strong", {}, title), rows.map(row));
}

function key({ name, color, type, lineStyle, showSymbol, symbol }) {
  const shape = type === "line" ? (lineStyle.width > 0 ? lineStyle.type : "bare") : "block";
  const swatch = h("span", { class: `swatch ${shape}` }, showSymbol && h("span", {}, SYMBOLS[symbol]));
  swatch.style.color = color;
  return h("li", {}, swatch, name);
}

/**
 * `summary` is what a screen reader says. Series with a name get a legend and a row in the tooltip, unless
 * the option has a `tooltip.formatter` of its own. Series that share a name share a legend entry, and may
 * differ by `tipName`.
 */
export function chart(summary, option, { size = "", show = number } = {}) {
  const formatter = (points) => {
    const seriesOf = (point) => option.series[point.seriesIndex];
    const rows = points.filter((point) => seriesOf(point).name && point.value != null);
    return tip(
      points[0].name,
      rows.map((point) => [seriesOf(point).tipName ?? point.seriesName, show(point.value, point)]),
    );
  };
  const element = h("offer-chart", { class: size, role: "img", "aria-label": summary });
  element.option = {
    animation: false,
    textStyle: TEXT_STYLE,
    ...option,
    grid: { left: 8, right: 16, top: 16, bottom: 8, outerBoundsMode: "same", ...option.grid },
    tooltip: { trigger: "axis", confine: true, transitionDuration: 0, formatter, ...option.tooltip },
  };
  const keys = new Map(option.series.filter((it) => it.name).map((it) => [it.name, it]));
  const legend =
    keys.size > 1 && h("ul", { class: "legend", "aria-hidden": "true" }, [...keys.values()].map(key));
  return h("figure", {}, legend, element);
}
