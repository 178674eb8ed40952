/**
 * A place in a request, such as `supply.tiers[1].price`. Forms edit the request itself through these,
 * so whatever a form does not show is sent on unchanged.
 */

export function bind(root, steps = []) {
  return {
    /** As the API names it in errors. */
    path: steps
      .map((step) => (typeof step === "number" ? `[${step}]` : `.${step}`))
      .join("")
      .slice(1),
    at: (...further) => bind(root, [...steps, ...further]),
    get value() {
      return steps.reduce((node, step) => node?.[step], root) ?? undefined;
    },
    /** `undefined` leaves the field out, so that the API's default holds. */
    set value(value) {
      if (value === undefined && this.value === undefined) return;
      const parent = steps.slice(0, -1).reduce((node, step) => (node[step] ??= {}), root);
      if (value === undefined) delete parent[steps.at(-1)];
      else parent[steps.at(-1)] = value;
    },
  };
}
