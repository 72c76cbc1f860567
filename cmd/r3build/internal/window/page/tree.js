// A download as a tree, and the rows of it that are showing. Nothing here touches the page.

/** @import {DownloadFile} from "./types.js" */

/**
 * @typedef {object} Item
 * @property {string} id Its path from the download, which stays the same when the tree is made anew.
 * @property {string} name
 * @property {"file" | "folder" | "archive"} kind
 * @property {number} size
 * @property {number} files How many files it stands for, leaving out those that are gone.
 * @property {string} change
 * @property {Item | null} parent
 * @property {Item[] | null} children
 * @property {string} target The target whose output holds it, or "" in an archive that came ready-made.
 * @property {string} path Its path in that output.
 * @property {string} [from]
 * @property {string} [reason] Why it is left out.
 * @property {boolean} [hasPlace]
 */

/** @typedef {{item: Item, depth: number, isOpen: boolean}} Row */

/**
 * @param {DownloadFile} file
 * @param {Item | null} [parent]
 * @param {string} [target]
 * @returns {Item}
 */
export function makeTree(file, parent = null, target = "") {
  const name = file.path.slice(file.path.lastIndexOf("/") + 1);
  const change = file.change ?? "";
  const isGone = change === "removed";
  /** @type {Item} */
  const item = {
    id: parent ? `${parent.id}/${name}` : "",
    name,
    kind: "file",
    size: isGone ? 0 : file.size,
    files: isGone ? 0 : 1,
    change,
    parent,
    children: null,
    target,
    path: file.path,
    from: file.from,
  };
  if (file.files) fillArchive(item, file.files, file.target ?? "");
  return item;
}

/**
 * @param {Item} archive
 * @param {DownloadFile[]} files
 * @param {string} target
 */
function fillArchive(archive, files, target) {
  const folders = new Map([["", archive]]);
  /** @type {(path: string) => Item} */
  const folderOf = (path) => {
    const own = path.slice(0, Math.max(0, path.lastIndexOf("/")));
    let folder = folders.get(own);
    if (!folder) {
      folder = { ...makeTree({ path: own, size: 0 }, folderOf(own), target), kind: "folder", children: [] };
      folder.parent?.children?.push(folder);
      folders.set(own, folder);
    }
    return folder;
  };
  archive.kind = "archive";
  archive.children = [];
  for (const file of files) {
    const folder = folderOf(file.path);
    folder.children?.push(makeTree(file, folder, target));
  }
  for (const folder of [...folders.values()].reverse()) sumUp(folder);
}

/**
 * Gives a folder what follows from its content, and joins it to its only folder.
 * @param {Item} folder
 */
function sumUp(folder) {
  const children = folder.children ?? [];
  children.sort((a, b) => Number(b.kind === "folder") - Number(a.kind === "folder"));
  folder.files = children.reduce((sum, child) => sum + child.files, 0);
  if (folder.kind !== "folder") return;
  folder.size = children.reduce((sum, child) => sum + child.size, 0);
  folder.change = children.every((child) => child.change === children[0].change) ? children[0].change : "changed";
  const [only] = children;
  if (children.length === 1 && only.kind === "folder") {
    Object.assign(folder, only, { name: `${folder.name}/${only.name}`, parent: folder.parent });
    for (const child of only.children ?? []) child.parent = folder;
  }
}

/**
 * Calls visit for each item below the root.
 * @param {Item} root
 * @param {(item: Item) => void} visit
 */
export function walk(root, visit) {
  for (const child of root.children ?? []) {
    visit(child);
    walk(child, visit);
  }
}

/**
 * Looks only along the item's path, since a map of all the IDs is slow to make.
 * @param {Item} folder
 * @param {string} id
 * @returns {Item | null}
 */
export function find(folder, id) {
  for (const child of folder.children ?? []) {
    const found = child.id === id ? child : child.children && id.startsWith(`${child.id}/`) && find(child, id);
    if (found) return found;
  }
  return null;
}

/**
 * Returns the folders to open at first: as many from the top down as fit on a screen. An archive
 * that came ready-made stays closed, since nothing in it can be changed.
 * @param {Item} root
 */
export function firstOpen(root) {
  const open = new Set();
  const queue = [root];
  let room = 28;
  for (const item of queue) {
    if (item.children?.[0]?.target && item.children.length <= room) {
      room -= item.children.length;
      open.add(item.id);
      queue.push(...item.children);
    }
  }
  return open;
}

/**
 * @param {Item} root
 * @param {(item: Item) => boolean} isOpen
 * @param {((item: Item) => boolean) | null} matches If set, only these and their folders show.
 */
export function listRows(root, isOpen, matches) {
  /** @type {Row[]} */
  const rows = [];
  const list = (/** @type {Item} */ folder, /** @type {number} */ depth) => {
    for (const item of folder.children ?? []) {
      const row = { item, depth, isOpen: item.children !== null && isOpen(item) };
      const after = rows.push(row);
      if (row.isOpen || matches) list(item, depth + 1);
      if (matches && rows.length === after && !matches(item)) rows.pop();
      else if (!row.isOpen) rows.length = after;
    }
  };
  list(root, 0);
  return rows;
}
