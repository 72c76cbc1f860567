// Dialogs: a frame for any, and the one in which a folder is chosen.

/** @import {Child} from "./dom.js" */
/** @import {Folder, Listing} from "./types.js" */
import { app, diagnose, get } from "./app.js";
import { h } from "./dom.js";
import { actions, button, form, icon, input, problem } from "./parts.js";
import { count } from "./words.js";

/** @type {{title: string, body: () => Child} | null} */
let shown = null;

/**
 * @param {string} title
 * @param {() => Child} body
 */
export function openDialog(title, body) {
  shown = { title, body };
  app.error = null;
  app.draw();
}

/** Closing it in the browser's way gives the focus back to where it was. */
export function closeDialog() {
  document.querySelector("dialog")?.close();
  shown = null;
  app.error = null;
  app.draw();
}

export const hasDialog = () => shown !== null;

export function dialog() {
  if (!shown) return null;
  const mount = (/** @type {HTMLDialogElement} */ element) => element.showModal();
  const error = app.error && h("div.card", { role: "alert" }, problem(app.error));
  return h(
    "dialog",
    { key: shown.title, mount, oncancel: closeDialog, "aria-labelledby": "dialog-title" },
    h("h2", { id: "dialog-title" }, shown.title),
    error,
    shown.body(),
  );
}

/**
 * Lets the user walk to a folder, or paste its path.
 * @param {string} title
 * @param {string} start
 * @param {(folder: string) => Promise<boolean>} choose Reports whether the folder will do.
 */
export function chooseFolder(title, start, choose) {
  /** @type {Listing | null} */
  let listing = null;
  let typed = start;
  const go = async (/** @type {string} */ path) => {
    try {
      listing = /** @type {Listing} */ (await get("folders", { path }));
      typed = listing.path;
      app.error = null;
    } catch (error) {
      app.error = diagnose(error);
    }
    app.draw();
  };
  const finish = async () => {
    if (await choose(typed)) closeDialog();
  };
  const oninput = (/** @type {InputEvent} */ event) => {
    typed = /** @type {HTMLInputElement} */ (event.target).value;
    app.draw();
  };
  const entry = (/** @type {Folder} */ folder) =>
    h(
      "li",
      null,
      button(
        [icon("folder"), h("span", null, folder.name), folder.isProject && h("span.tag", null, "Already set up")],
        () => go(folder.path),
        {
          quiet: true,
        },
      ),
    );
  // The button that had the focus goes with the old list.
  const mount = (/** @type {HTMLElement} */ list) => document.activeElement === document.body && list.focus();
  openDialog(title, () => [
    form(
      () => go(typed),
      h(
        "div.row",
        null,
        input({ id: "folder-path", value: typed, oninput, "aria-label": "The folder's path. You can paste one." }),
        button(icon("up"), () => go(listing?.parent ?? ""), { label: "Go to the folder above", off: !listing?.parent }),
      ),
    ),
    h(
      "div.places",
      null,
      listing?.places.map((place) => button(place.name, () => go(place.path), { quiet: true })),
    ),
    h(
      "ul.folders",
      { key: listing?.path, tabindex: "-1", mount, "aria-label": "Folders" },
      listing?.folders.map(entry),
      listing?.folders.length === 0 && h("li.faint", null, "There are no folders in this one."),
      listing?.more ? h("li.faint", null, `${count(listing.more, "more folder")}. Type a path to reach one of those.`) : null,
    ),
    actions(button("Choose this folder", finish, { id: "choose-folder", main: true }), button("Cancel", closeDialog)),
  ]);
  go(start);
}
