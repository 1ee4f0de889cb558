// Builds elements. A string only ever becomes a text node, so nothing that a user writes is markup.

/**
 * @typedef {Node | string | null | undefined | false} Child
 * @typedef {Record<string, string | number | boolean | undefined | ((event: Event) => unknown)>} Attributes
 */

/**
 * @template {Element} Made
 * @param {Made} element
 * @param {Attributes} attributes A function listens to the event of that name.
 * @param {(Child | Child[])[]} children
 */
function make(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value !== undefined && value !== false) element.setAttribute(name, String(value));
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...(Child | Child[])} children
 */
export const html = (tag, attributes = {}, ...children) =>
  make(document.createElement(tag), attributes, children);

/**
 * @template {keyof SVGElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {...(Child | Child[])} children
 */
export const svg = (tag, attributes = {}, ...children) =>
  make(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/**
 * Replaces what an element holds.
 * @param {Element} element
 * @param {...(Child | Child[])} children
 */
export function fill(element, ...children) {
  element.replaceChildren();
  make(element, {}, children);
}

/** @param {Record<string, unknown>} names The classes, each with whether it applies. */
export const classes = (names) =>
  Object.keys(names)
    .filter((name) => names[name])
    .join(" ");

/**
 * @param {string} label
 * @param {() => unknown} click
 * @param {Attributes} attributes
 */
export const button = (label, click, attributes = {}) =>
  html("button", { type: "button", click, ...attributes }, label);

/**
 * @param {string} label
 * @param {[value: string, text: string][]} options
 * @param {(value: string) => unknown} choose
 */
export function menu(label, options, choose) {
  const entries = options.map(([value, text]) => html("option", { value }, text));
  const select = html("select", { "aria-label": label }, entries);
  select.addEventListener("change", () => choose(select.value));
  return select;
}

/**
 * A box with a title bar.
 * @param {string} title
 * @param {Child[]} tools What else is in the bar.
 * @param {...Child} content
 */
export const pane = (title, tools, ...content) =>
  html(
    "section",
    { class: "pane", "aria-label": title },
    html("div", { class: "bar" }, html("h2", {}, title), tools),
    content,
  );

/** @param {...Child} text */
export const hint = (...text) => html("p", { class: "hint" }, text);

/**
 * @param {number} number
 * @param {string} noun
 */
export const count = (number, noun) =>
  `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;

/**
 * Centres an element in the nearest box that scrolls, unless it is in sight there. Unlike
 * `scrollIntoView`, it leaves the page around that box alone.
 * @param {Element | null | undefined} element
 */
export function reveal(element) {
  const box = element?.closest(".scrolls");
  if (!element || !box) return;
  const margin = 32;
  const [inner, outer] = [element.getBoundingClientRect(), box.getBoundingClientRect()];
  if (inner.top < outer.top + margin || inner.bottom > outer.top + box.clientHeight) {
    box.scrollTop +=
      inner.top - outer.top - Math.max(margin, (box.clientHeight - inner.height) / 2);
  }
  if (inner.left < outer.left + margin || inner.right > outer.left + box.clientWidth) {
    box.scrollLeft +=
      inner.left - outer.left - Math.max(margin, (box.clientWidth - inner.width) / 2);
  }
}

/** @param {string} id An element of `index.html`. */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
