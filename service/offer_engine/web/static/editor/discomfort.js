/** A segment's discomfort in the form. */

import { h } from "../ui/dom.js";
import { numberField, percentField, rowsEditor, selectField } from "../ui/fields.js";
import { priceUnit } from "./units.js";

const DISTRIBUTIONS = [
  ["exponential", "Exponential"],
  ["uniform", "Uniform"],
  ["table", "A table of points"],
];

// The mean or the points that the chosen distribution has no use for.
const setAside = new WeakMap();

function pointsEditor(points) {
  return rowsEditor(points, {
    noun: "point",
    headings: ["Discomfort up to", "Share of customers"],
    cells: (point, index) => [
      numberField(point.at("discomfort"), `Discomfort of point ${index + 1}`, {
        unit: priceUnit(),
        quiet: true,
      }),
      percentField(point.at("share"), `Share of point ${index + 1}`, { quiet: true }),
    ],
    add: (list) => list.push({}),
  });
}

/** The everyday part: the mean, or the table in its place. */
export function discomfortLevel(law) {
  if (law.at("distribution").value === "table") {
    return h("div", { class: "wide" }, pointsEditor(law.at("points")));
  }
  return numberField(law.at("mean"), "Mean discomfort", {
    unit: priceUnit(),
    help: "The discount that an average customer needs to move load by one hour.",
  });
}

export function discomfortShape(law, redraw) {
  const onchange = () => {
    const kept = setAside.get(law.value);
    const [mean, points] = [law.value.mean ?? kept?.mean, law.value.points ?? kept?.points];
    setAside.set(law.value, { mean, points });
    const isTable = law.value.distribution === "table";
    law.at("mean").value = isTable ? undefined : mean;
    law.at("points").value = isTable ? (points ?? [{}]) : undefined;
    redraw();
  };
  return [
    selectField(law.at("distribution"), "Spread of discomfort", DISTRIBUTIONS, { onchange }),
    numberField(law.at("exponent"), "Distance exponent", {
      placeholder: "1",
      help: "At 1, moving twice as far is twice the discomfort. At 0, distance does not matter.",
    }),
  ];
}
