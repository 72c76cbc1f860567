// A treemap: each file is a tile whose area is its share of the folder's size.

/** @import {Item} from "./tree.js" */

/** @typedef {{x: number, y: number, width: number, height: number}} Box */
/** @typedef {Box & {item: Item, label: string, size: number}} Tile */

/** Nothing smaller than this, in square pixels, gets a tile of its own. */
const leastArea = 260;

/**
 * Returns the tiles of an item's content. A folder that is too small to divide is one tile.
 * @param {Item} item
 * @param {Box} box
 * @returns {Tile[]}
 */
export function tiles(item, box) {
  const children = (item.children ?? []).filter(({ size }) => size > 0).sort((a, b) => b.size - a.size);
  const total = children.reduce((sum, { size }) => sum + size, 0);
  const scale = (box.width * box.height) / total;
  const large = children.filter(({ size }) => size * scale >= leastArea);
  if (large.length === 0) return [{ ...box, item, label: item.name, size: item.size }];
  const sizes = large.map(({ size }) => size);
  const rest = total - sizes.reduce((sum, size) => sum + size, 0);
  const areas = [...sizes, ...(rest > 0 ? [rest] : [])].map((size) => size * scale);
  return squarify(areas, box).flatMap((part, i) =>
    large[i] ? tiles(large[i], part) : [{ ...part, item, label: `${children.length - large.length} more`, size: rest }],
  );
}

/**
 * Divides a box into strips along its shorter side, each as long as keeps its tiles nearly square.
 * @param {number[]} areas The largest first.
 * @param {Box} whole
 */
function squarify(areas, whole) {
  /** @type {Box[]} */
  const boxes = [];
  let { x, y, width, height } = whole;
  while (boxes.length < areas.length) {
    const side = Math.min(width, height);
    const strip = [areas[boxes.length]];
    for (const next of areas.slice(boxes.length + 1)) {
      if (worstRatio([...strip, next], side) > worstRatio(strip, side)) break;
      strip.push(next);
    }
    const thickness = strip.reduce((sum, area) => sum + area, 0) / side;
    const isUpright = width >= height;
    let along = 0;
    for (const area of strip) {
      const length = area / thickness;
      boxes.push(isUpright ? { x, y: y + along, width: thickness, height: length } : { x: x + along, y, width: length, height: thickness });
      along += length;
    }
    if (isUpright) [x, width] = [x + thickness, width - thickness];
    else [y, height] = [y + thickness, height - thickness];
  }
  return boxes;
}

/**
 * @param {number[]} strip
 * @param {number} side
 */
function worstRatio(strip, side) {
  const squared = (strip.reduce((sum, area) => sum + area, 0) / side) ** 2;
  return Math.max(...strip.map((area) => Math.max(squared / area, area / squared)));
}
