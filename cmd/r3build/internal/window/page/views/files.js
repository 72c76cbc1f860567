// The list of files and the treemap. Only the rows in sight are on the page, however many there are.

/** @import {Item, Row} from "../tree.js" */
/** @import {Tile} from "../treemap.js" */
import { app } from "../app.js";
import { h } from "../dom.js";
import { icon } from "../parts.js";
import { tiles } from "../treemap.js";
import { bytes } from "../words.js";

/** This is also in style.css. */
const rowHeight = 32;

/** @type {Record<string, string>} */
export const changeWords = { added: "New", changed: "Changed", removed: "Gone" };

/** @param {string} change */
export const changeTag = (change) => change !== "" && h(`span.tag.${change}`, null, changeWords[change]);

/**
 * @typedef {object} Browser
 * @property {Row[]} rows
 * @property {string | null} selected An item's ID.
 * @property {(item: Item) => void} select
 * @property {(item: Item) => void} toggle
 */

let scrolled = 0;

/**
 * Scrolls a row into sight, once the list has been drawn.
 * @param {number} index
 */
export function showRow(index) {
  app.draw();
  queueMicrotask(() => {
    const list = document.getElementById("files");
    if (!list) return;
    const top = index * rowHeight;
    list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + rowHeight - list.clientHeight));
  });
}

/**
 * @param {Browser} browser
 * @param {string} key Another key is another list, which starts at its top.
 */
export function fileTree(browser, key) {
  const { rows, selected } = browser;
  const onscroll = (/** @type {Event} */ event) => {
    scrolled = /** @type {HTMLElement} */ (event.target).scrollTop;
    app.draw();
  };
  const mount = (/** @type {HTMLElement} */ target) => onscroll(/** @type {any} */ ({ target }));
  const spare = 8;
  const inSight = Math.ceil(innerHeight / rowHeight) + 2 * spare;
  const first = Math.max(0, Math.min(Math.floor(scrolled / rowHeight) - spare, rows.length - inSight));
  const shown = rows.slice(first, first + inSight);
  const active = shown.some(({ item }) => item.id === selected) && "selected-file";
  const onkeydown = (/** @type {KeyboardEvent} */ event) => pressKey(browser, event);
  return h(
    "div.files",
    { key, id: "files", role: "tree", tabindex: "0", "aria-label": "Files", "aria-activedescendant": active, onscroll, onkeydown, mount },
    h(
      "div",
      { role: "none", style: `height:${rows.length * rowHeight}px;padding-top:${first * rowHeight}px` },
      shown.map((row) => fileRow(browser, row)),
    ),
  );
}

/**
 * @param {Browser} browser
 * @param {Row} row
 */
function fileRow(browser, { item, depth, isOpen }) {
  const isSelected = item.id === browser.selected;
  const onclick = () => {
    // The first click on an open folder only selects it.
    if (item.children && (isSelected || !isOpen)) browser.toggle(item);
    browser.select(item);
  };
  const state = { "aria-level": depth + 1, "aria-selected": String(isSelected), "aria-expanded": item.children && String(isOpen) };
  return h(
    "div.entry",
    { id: isSelected && "selected-file", role: "treeitem", class: item.change, style: `--depth:${depth}`, onclick, ...state },
    h("span.twisty", null, item.children && icon("next")),
    icon(item.kind),
    h("span.name", null, item.name),
    changeTag(item.change),
    h(item.reason ? "span.reason" : "span.size", null, item.reason ?? (item.change === "removed" ? "" : bytes(item.size))),
  );
}

/**
 * @param {Browser} browser
 * @param {KeyboardEvent} event
 */
function pressKey({ rows, selected, select, toggle }, event) {
  const at = rows.findIndex(({ item }) => item.id === selected);
  const row = rows[at];
  const page = Math.floor(/** @type {HTMLElement} */ (event.currentTarget).clientHeight / rowHeight) - 1;
  const parent = rows.findIndex(({ item }) => item === row?.item.parent);
  /** @type {Record<string, number>} */
  const moves = {
    ArrowDown: at + 1,
    ArrowUp: at - 1,
    PageDown: at + page,
    PageUp: at - page,
    Home: 0,
    End: rows.length - 1,
    ArrowRight: at + 1,
    ArrowLeft: parent < 0 ? at : parent,
  };
  const toggles = ["Enter", " ", row?.isOpen ? "ArrowLeft" : "ArrowRight"];
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  if (row?.item.children && toggles.includes(event.key)) toggle(row.item);
  else if (Object.hasOwn(moves, event.key) && rows.length > 0) {
    const next = Math.max(0, Math.min(moves[event.key], rows.length - 1));
    select(rows[next].item);
    showRow(next);
  } else return;
  event.preventDefault();
}

/** @type {WeakMap<Item, Tile[]>} */
const laidOut = new WeakMap();
const canvas = { x: 0, y: 0, width: 320, height: 240 };

/**
 * @param {Item} folder
 * @param {string | null} selected
 * @param {(item: Item) => void} reveal
 */
export function treemap(folder, selected, reveal) {
  const all = laidOut.get(folder) ?? tiles(folder, canvas);
  laidOut.set(folder, all);
  // Each kind of file has a tint, in the order in which the kinds are met.
  const kindOf = (/** @type {Tile} */ { item }) => (item.children ? "" : item.name.slice(item.name.lastIndexOf(".")).toLowerCase());
  const kinds = [...new Set(all.map(kindOf))].filter(Boolean);
  const tile = (/** @type {Tile} */ t) => {
    const percent = (/** @type {number} */ part, /** @type {number} */ whole) => `${((100 * part) / whole).toFixed(2)}%`;
    const style = `left:${percent(t.x, canvas.width)};top:${percent(t.y, canvas.height)};width:${percent(t.width, canvas.width)};height:${percent(t.height, canvas.height)}`;
    const tint = kindOf(t) ? `tint${kinds.indexOf(kindOf(t)) % 6}` : "";
    const label = t.width > 44 && t.height > 22 && [h("b", null, t.label), t.height > 42 && h("span", null, bytes(t.size))];
    const isSelected = t.item.id === selected && t.item !== folder;
    return h(
      "div.tile",
      { style, class: `${tint} ${isSelected ? "selected" : ""}`, title: `${t.label}, ${bytes(t.size)}`, onclick: () => reveal(t.item) },
      label,
    );
  };
  return h("div.treemap", { role: "img", "aria-label": `The sizes of the files in ${folder.name}` }, all.map(tile));
}
