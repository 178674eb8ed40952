/** Builds elements. Strings become text nodes, so no text is ever read as markup. */

let lastId = 0;

export const newId = () => `id-${(lastId += 1)}`;

const nodes = (children) => [children].flat(Infinity).filter((child) => child || child === 0);

/** An `on…` attribute is a listener. Children may be nested lists, and empty ones are left out. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value != null && value !== false) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, children);
}

export function fill(element, ...children) {
  element.replaceChildren(...nodes(children));
  return element;
}

/** An element whose content is `render(redraw)`. A redraw keeps the keyboard's place by control name. */
export function redrawable(render) {
  const element = h("div", { class: "stack", tabindex: -1 });
  const redraw = () => {
    const focused = element.contains(document.activeElement) ? document.activeElement : null;
    fill(element, render(redraw));
    const twin = [...element.querySelectorAll("[name]:enabled")].find(({ name }) => name === focused?.name);
    if (focused) (twin ?? element).focus({ preventScroll: true });
    element.dispatchEvent(new Event("redrawn", { bubbles: true }));
  };
  redraw();
  return Object.assign(element, { redraw });
}
