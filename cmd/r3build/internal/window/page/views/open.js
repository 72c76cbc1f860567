// The views that come before a mod can be watched, other than setting it up.

/** @import {Mod, State} from "../types.js" */
import { act } from "../app.js";
import { chooseFolder } from "../dialog.js";
import { h } from "../dom.js";
import { actions, button, command, heading, icon, path, permissionList, problem, section } from "../parts.js";
import { baseName } from "../words.js";

/** @param {string} folder */
const open = (folder) => act("open", { folder });

/**
 * A button that opens a folder.
 * @param {string} folder
 * @param {string} title
 * @param {string} [tag]
 */
export function modLink(folder, title, tag) {
  const words = h("span.grow", null, h("b", null, title), h("small", null, path(folder)));
  return h(
    "li",
    null,
    button([icon("folder"), words, tag && h("span.tag", null, tag), icon("next")], () => open(folder), { quiet: true }),
  );
}

/** @param {State} state */
export function chooseView({ recent, started_in }) {
  const browse = () => chooseFolder("Choose your mod's folder", started_in, open);
  const links = recent?.map((mod) => modLink(mod.folder, mod.name, mod.game));
  return [
    heading("Which mod are you working on?", "r3build puts your mod into the game each time you save, and makes its download."),
    actions(button([icon("folder"), "Choose a folder"], browse, { id: "browse", main: true })),
    h("p.faint", null, "You can also drop a mod's folder on r3build's icon. To start a new mod, choose an empty folder."),
    links && section("Recent mods", h("ul.card.links", null, links)),
    command("r3build ui FOLDER"),
  ];
}

/** @param {Mod} mod */
export function brokenView(mod) {
  return [
    heading(
      `r3build cannot open ${baseName(mod.folder)}`,
      "Mend this and save, and r3build will go on by itself. Or choose another folder.",
    ),
    h("div.card", null, problem(mod.fault, true)),
    actions(
      button("Try again", () => act("retry"), { id: "retry", main: true }),
      button("Choose another folder", () => open("")),
    ),
  ];
}

/** @param {Mod} mod */
export function approveView({ permissions, folder }) {
  return [
    heading("Do you trust this mod?", [
      "The settings in ",
      path(folder),
      " ask r3build to do the following when it builds. None of it has been done.",
    ]),
    permissionList(permissions),
    h("p", null, "A command can do anything that you can do on this computer. Allow this only if you wrote it, or you trust whoever did."),
    actions(
      button("Allow and start", () => act("approve", { permissions }), { id: "approve", main: true }),
      button("Do not allow", () => open(""), { id: "refuse" }),
    ),
    command("r3build watch"),
  ];
}
