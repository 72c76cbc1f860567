// What players will get, what has changed in it, and what is left out.

/** @import {Item, Row} from "../tree.js" */
/** @import {Contents, Mod} from "../types.js" */
import { act, app, Fetched, get, perMod } from "../app.js";
import { closeDialog, openDialog } from "../dialog.js";
import { h } from "../dom.js";
import { actions, button, command, empty, field, form, heading, icon, input, local, path, problem } from "../parts.js";
import { find, firstOpen, listRows, makeTree, walk } from "../tree.js";
import { baseName, bytes, count, sentence } from "../words.js";
import { changeTag, changeWords, fileTree, showRow, treemap } from "./files.js";

/** @typedef {{root: Item, changes: Record<string, number>}} Tree */

const own = perMod(() => ({
  /** @type {Fetched<Contents>} */
  contents: new Fetched(),
  download: 0,
  /** @type {"all" | "changed" | "left"} */
  filter: "all",
  search: "",
  /** @type {string | null} */
  selected: null,
  /** @type {Set<string> | null} The folders that are open while nothing is filtered. */
  open: null,
  /** @type {Set<string>} Those that are closed while something is. */
  closed: new Set(),
  /** @type {{root: Item, rows: Row[]} | null} */
  listed: null,
}));

// Nothing watches the files that are left out, so each return to the page looks again.
let visits = 0;
for (const type of ["hashchange", "focus"]) {
  addEventListener(type, () => {
    visits++;
    app.draw();
  });
}

/** @param {Partial<ReturnType<typeof own>>} change */
function show(change) {
  Object.assign(own(), { listed: null }, change);
  app.draw();
}

/** @type {WeakMap<object, Tree>} */
const trees = new WeakMap();

/**
 * @param {object} source
 * @param {() => Item} make
 */
function treeOf(source, make) {
  let tree = trees.get(source);
  if (!tree) {
    const made = /** @type {Tree} */ ({ root: make(), changes: { added: 0, changed: 0, removed: 0 } });
    walk(made.root, (item) => {
      if (item.change && !item.children) made.changes[item.change]++;
    });
    tree = made;
    trees.set(source, tree);
  }
  return tree;
}

/** @param {Contents["left_out"]} all */
function leftOutTree(all) {
  const root = makeTree({ path: "", size: 0 });
  root.children = all.map(({ path: name, reason, has_place }) => ({
    ...root,
    id: name,
    name,
    path: name,
    kind: name.endsWith("/") ? "folder" : "file",
    parent: root,
    reason,
    hasPlace: has_place,
  }));
  return root;
}

/** @param {Mod} mod */
export function downloadView(mod) {
  const view = own();
  // A save comes first. The list follows when it is in the game.
  if (!mod.watch.busy || !view.contents.value) view.contents.need(`${mod.revision} ${visits}`, () => get("contents"));
  const { value: contents, error } = view.contents;
  if (error) return [heading("Download", "The download cannot be listed until this is mended."), h("div.card", null, problem(error))];
  if (!contents)
    return [heading("Download"), h("div.card", null, empty("busy", "Reading your files…", "This takes a moment for a large mod."))];
  const download = contents.downloads[view.download] ?? contents.downloads[0];
  if (!download)
    return [
      heading("Download"),
      h(
        "div.card",
        null,
        empty("archive", "There is no download", "Every target in r3build.toml has release = false. Remove that line from one of them."),
      ),
    ];

  const packed = treeOf(download, () => makeTree(download));
  const tree = view.filter === "left" ? treeOf(contents.left_out, () => leftOutTree(contents.left_out)) : packed;
  view.open ??= firstOpen(packed.root);
  const rows = rowsOf(tree.root);
  const selected = view.selected === null ? null : find(tree.root, view.selected);
  const browser = {
    rows,
    selected: view.selected,
    toggle,
    select: (/** @type {Item} */ item) => show({ selected: item.id, listed: view.listed }),
  };
  return [
    heading("Download", summary(contents, packed), contents.downloads.length > 1 && downloadChooser(contents)),
    toolbar(contents, packed),
    h(
      "div.browser",
      null,
      h("div.card", null, rows.length > 0 ? fileTree(browser, `${view.download} ${view.filter} ${view.search}`) : nothing(contents)),
      h(
        "aside",
        { "aria-label": "Details" },
        view.filter !== "left" && sizes(packed.root, selected),
        (selected || rows.length > 0) && details(selected, packed.root),
        mod.edit && lastEdit(mod.edit),
      ),
    ),
    command("r3build build --dry-run"),
  ];
}

const isFiltered = () => own().search.trim() !== "" || own().filter === "changed";

/** @param {Item} root */
function rowsOf(root) {
  const view = own();
  if (view.listed?.root !== root) {
    const words = view.search.toLowerCase().replaceAll("\\", "/").split(/\s+/).filter(Boolean);
    const hasWords = (/** @type {Item} */ item) => words.every((word) => item.id.toLowerCase().includes(word));
    const matches = (/** @type {Item} */ item) => (view.filter !== "changed" || item.change !== "") && hasWords(item);
    view.listed = {
      root,
      rows: isFiltered()
        ? listRows(root, ({ id }) => !view.closed.has(id), matches)
        : listRows(root, ({ id }) => view.open?.has(id) ?? false, null),
    };
  }
  return view.listed.rows;
}

/** @param {Item} item */
function toggle({ id }) {
  const set = isFiltered() ? own().closed : own().open;
  if (!set?.delete(id)) set?.add(id);
  show({});
}

/**
 * @param {Contents} contents
 * @param {Tree} tree
 */
function summary({ since, comparing }, { root, changes }) {
  const counts = Object.entries(changes).flatMap(([change, n]) =>
    n > 0 ? `${n.toLocaleString("en")} ${changeWords[change].toLowerCase()}` : [],
  );
  const compared = comparing ? " Comparing with the last release…" : since && ` Since ${since}: ${counts.join(", ") || "no changes"}.`;
  return [h("b", null, root.name), ` holds ${count(root.files, "file")}, ${bytes(root.size)} before compression.`, compared];
}

/** @param {Contents} contents */
function downloadChooser({ downloads }) {
  const onchange = (/** @type {Event} */ event) =>
    show({ download: Number(/** @type {HTMLSelectElement} */ (event.target).value), selected: null, open: null });
  const options = downloads.map((each, i) => h("option", { value: String(i) }, each.path));
  return h(
    "label.row",
    null,
    h("span.faint", null, count(downloads.length, "download")),
    h("select", { id: "which-download", value: String(own().download), onchange }, options),
  );
}

/**
 * @param {Contents} contents
 * @param {Tree} tree
 */
function toolbar(contents, { changes }) {
  const view = own();
  const tab = (/** @type {typeof view.filter} */ filter, /** @type {string} */ label, n = 0) =>
    h(
      "button",
      {
        type: "button",
        id: `show-${filter}`,
        "aria-pressed": String(view.filter === filter),
        onclick: () => show({ filter, closed: new Set() }),
      },
      label,
      n > 0 && h("span.faint", null, n.toLocaleString("en")),
    );
  const oninput = (/** @type {Event} */ event) => show({ search: /** @type {HTMLInputElement} */ (event.target).value, closed: new Set() });
  return h(
    "div.toolbar",
    null,
    h(
      "div.tabs",
      { role: "group", "aria-label": "Show" },
      tab("all", "All files"),
      tab("changed", "Changes", changes.added + changes.changed + changes.removed),
      tab("left", "Left out", contents.left_out.length),
    ),
    input({ id: "search", type: "search", placeholder: "Search by name", "aria-label": "Search by name", value: view.search, oninput }),
  );
}

/** @param {Contents} contents */
function nothing({ since, comparing, uncompared }) {
  const { filter, search } = own();
  if (search.trim()) return empty("file", "No file has that name", "Try fewer letters, or look under the other tabs.");
  if (filter === "left") return empty("ok", "Nothing is left out", "All of your files are in a download.");
  if (filter === "all") return empty("archive", "The download is empty", "Save a file in your mod, or look under Left out.");
  if (uncompared) return problem(uncompared);
  if (comparing) return empty("busy", "Reading the last release…", "The changes will show here.");
  return since
    ? empty("ok", `Nothing has changed since ${since}`, "What you save from now on will show here.")
    : empty("release", "There is no release yet", "After your first one, what has changed will show here.");
}

/**
 * The treemap of the folder around what is selected.
 * @param {Item} root
 * @param {Item | null} selected
 */
function sizes(root, selected) {
  const folder = (selected?.children ? selected : selected?.parent) ?? root;
  const reveal = (/** @type {Item} */ item) => {
    const view = own();
    for (let above = item.parent; above; above = above.parent) view.open?.add(above.id);
    show({ filter: "all", search: "", selected: item.id });
    showRow(rowsOf(root).findIndex((row) => row.item === item));
  };
  const up =
    folder.parent && button(icon("up"), () => folder.parent && reveal(folder.parent), { quiet: true, label: "Show the folder above" });
  return (
    folder.size > 0 &&
    h("figure", null, h("figcaption", null, h("span", null, `Sizes in ${folder.name}`), up), treemap(folder, selected?.id ?? null, reveal))
  );
}

/**
 * @param {Item | null} item
 * @param {Item} download
 */
function details(item, download) {
  if (!item)
    return h(
      "p.faint",
      null,
      own().filter === "left"
        ? "Select a file to see why it is left out, or to put it in."
        : "Select a file to see where it comes from, or to leave it out.",
    );
  const title = h("p", null, h("b", null, baseName(item.name)), " ", changeTag(item.change));
  const isWaiting = app.pending !== "";
  if (item.reason) {
    return h(
      "div.card.padded.stack.tight",
      { id: "details" },
      title,
      h("p.faint", null, sentence(item.reason)),
      actions(button("Put it in", () => putIn(item, download), { id: "put-in", main: true, off: isWaiting })),
    );
  }
  const size = item.children ? `${count(item.files, "file")}, ${bytes(item.size)}` : bytes(item.size);
  const leaveOut = button("Leave it out", () => edit("leave-out", { target: item.target, path: item.path }), {
    id: "leave-out",
    off: isWaiting,
  });
  const isGone = item.change === "removed";
  return h(
    "div.card.padded.stack.tight",
    { id: "details" },
    title,
    h(
      "p.faint",
      null,
      isGone ? "The last release has this, and the next one will not." : [size, item.from && [", from ", path(item.from)]],
    ),
    !isGone && (item.target ? actions(leaveOut) : h("p.faint", null, "It is in a ready-made archive, which is packed whole.")),
  );
}

/**
 * Changes r3build.toml. The button goes with its file, so the list takes the focus.
 * @param {string} action
 * @param {object} request
 */
async function edit(action, request) {
  const isDone = await act(action, request);
  if (isDone) {
    closeDialog();
    document.getElementById("files")?.focus();
  }
}

/**
 * @param {Item} item
 * @param {Item} download
 */
function putIn({ path: left, hasPlace }, download) {
  if (hasPlace) {
    edit("put-in", { path: left });
    return;
  }
  /** @type {string[]} */
  const folders = [];
  walk(download, (item) => item.kind === "folder" && item.target === download.children?.[0].target && folders.push(item.path));
  const suggestions = folders.slice(0, 200).map((value) => h("option", { value }));
  openDialog(`Put in ${baseName(left)}`, () =>
    form(
      ({ to }) => edit("put-in", { path: left, to }),
      field(
        "Which folder of the download should it go in?",
        [input({ id: "to", name: "to", list: "folders" }), h("datalist", { id: "folders" }, suggestions)],
        "Leave this empty for the top of the download, or for where it was before.",
      ),
      actions(button("Put it in", "submit", { id: "put-there", main: true }), button("Cancel", closeDialog)),
    ),
  );
}

/** @param {NonNullable<Mod["edit"]>} edit */
function lastEdit({ file, removed, added }) {
  const lines = [...removed.map((line) => h("del", null, `− ${line}\n`)), ...added.map((line) => h("ins", null, `+ ${line}\n`))];
  return h(
    "div.stack.tight",
    { id: "edit", role: "status" },
    h("small", null, `The last change to ${local(file)}`),
    h("pre.source.diff", null, lines),
  );
}
