// A view is a function from the state to a description of the page. This module makes the
// page match such a description, and keeps the elements that are there, with their focus
// and their scroll position. Every string becomes text, and never markup.

import { visible } from "./words.js";

/** @typedef {{tag: string, props: Record<string, any>, children: (Spec | string)[]}} Spec */
/** @typedef {Spec | string | number | boolean | null | undefined | Children} Child */
/** @typedef {Array<Child>} Children */

/**
 * Describes an element.
 * @param {string} name A tag, and then any classes, as in "p.faint".
 * @param {Record<string, any> | null} [props] Attributes, and "on…" handlers. A change of
 *   "key" replaces the element, and "mount" is called with each new one.
 * @param {Children} children
 * @returns {Spec}
 */
export function h(name, props, ...children) {
  const [tag, ...classes] = name.split(".");
  const all = { ...props };
  all.class = [...classes, all.class].filter(Boolean).join(" ") || undefined;
  return { tag, props: all, children: flatten(children, []) };
}

/**
 * What is absent becomes empty text, so that its neighbours keep their places.
 * @param {Children} children
 * @param {(Spec | string)[]} flat
 */
function flatten(children, flat) {
  for (const child of children) {
    if (Array.isArray(child)) flatten(child, flat);
    else if (typeof child === "number") flat.push(String(child));
    else flat.push(child && child !== true ? child : "");
  }
  return flat;
}

/** @type {WeakMap<Node, Spec>} */
const specs = new WeakMap();
/** @type {(() => void)[]} */
let mounted = [];

/**
 * Makes an element hold what is described.
 * @param {Element} parent
 * @param {Children} children
 */
export function render(parent, ...children) {
  patchChildren(parent, flatten(children, []));
  const due = mounted;
  mounted = [];
  for (const mount of due) mount();
}

/**
 * @param {Element} parent
 * @param {(Spec | string)[]} children
 */
function patchChildren(parent, children) {
  let node = parent.firstChild;
  for (const child of children) {
    const patched = typeof child === "string" ? patchText(node, visible(child)) : patchElement(node, child);
    if (!node) parent.append(patched);
    else if (patched !== node) node.replaceWith(patched);
    node = patched.nextSibling;
  }
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
}

/**
 * @param {ChildNode | null} node
 * @param {string} text
 */
function patchText(node, text) {
  if (!(node instanceof Text)) return new Text(text);
  if (node.data !== text) node.data = text;
  return node;
}

/**
 * @param {ChildNode | null} node
 * @param {Spec} spec
 */
function patchElement(node, spec) {
  const old = node && specs.get(node);
  const isKept = old?.tag === spec.tag && old.props.key === spec.props.key;
  const element = /** @type {HTMLElement} */ (isKept ? node : create(spec.tag));
  const before = isKept ? old.props : {};
  patchChildren(element, spec.children);
  for (const name in before) {
    if (!(name in spec.props)) setProp(element, name, undefined);
  }
  for (const [name, value] of Object.entries(spec.props)) {
    if (value !== before[name] || name === "checked") setProp(element, name, value);
  }
  if (!isKept && spec.props.mount) mounted.push(() => spec.props.mount(element));
  specs.set(element, spec);
  return element;
}

/** @param {string} tag */
function create(tag) {
  const isDrawing = tag === "svg" || tag === "path";
  return isDrawing ? document.createElementNS("http://www.w3.org/2000/svg", tag) : document.createElement(tag);
}

/**
 * @param {HTMLElement} element
 * @param {string} name
 * @param {any} value
 */
function setProp(element, name, value) {
  if (name === "key" || name === "mount") return;
  if (name === "style") element.style.cssText = value ?? "";
  else if (name.startsWith("on")) Object.assign(element, { [name]: value ?? null });
  else if (name === "checked" || (name === "value" && element.localName !== "progress")) {
    if (Reflect.get(element, name) !== value) Reflect.set(element, name, value ?? "");
  } else if (value === undefined || value === null || value === false) element.removeAttribute(name);
  else element.setAttribute(name, value === true ? "" : value);
}
