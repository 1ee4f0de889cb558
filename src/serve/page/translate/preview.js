// Shows a target as HTML or SVG. Whoever wrote the language or the source wrote this markup.
//
// The frame's sandbox stops scripts and forms, and its policy stops all loading. What could still
// reach out, as a `<link rel=preconnect>` can, is taken out first.

import { html } from "../dom.js";

const POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:";
const ACTIVE = "script, noscript, link, meta, base, iframe, frame, object, embed, template";
const ADDRESS = /^(src|srcset|href|poster|background|action|formaction|ping)$/;

/** The page's own policy lets text become markup only through such a function. */
const trusted = Object(window).trustedTypes?.createPolicy("preview", { createHTML: String });

/** @type {(text: string) => string} */
const asMarkup = (text) => trusted?.createHTML(text) ?? text;

/** @param {string} text */
export const hasMarkup = (text) => /<[a-z][^<>]{0,1000}>/i.test(text);

/** @param {string} text */
export function preview(text) {
  const page = new DOMParser().parseFromString(asMarkup(text), "text/html");
  for (const element of page.querySelectorAll(ACTIVE)) element.remove();
  for (const element of page.querySelectorAll("*")) {
    for (const attribute of [...element.attributes]) disarm(element, attribute);
  }
  const head = `<!doctype html><meta http-equiv="Content-Security-Policy" content="${POLICY}">`;
  const frame = html("iframe", { sandbox: "", title: "Preview of the target" });
  // eslint-disable-next-line no-restricted-properties -- It goes nowhere but into the sandbox.
  frame.srcdoc = asMarkup(head + page.documentElement.outerHTML);
  return frame;
}

/**
 * @param {Element} element
 * @param {Attr} attribute
 */
function disarm(element, attribute) {
  const { localName, value } = attribute;
  const isInner = value.startsWith("#");
  if (localName === "href" && element.matches("a, area")) {
    // It still looks like a link, and one within the page still works.
    attribute.value = `about:srcdoc${isInner ? value : "#"}`;
  } else if (
    localName.startsWith("on") ||
    (ADDRESS.test(localName) &&
      !value.startsWith("data:image/") &&
      !(isInner && localName === "href"))
  ) {
    element.removeAttributeNode(attribute);
  }
}
