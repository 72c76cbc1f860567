// What setting up would write, and the questions that r3build has first.

/** @import {Answers, Game, Mod, Part, SetUp} from "../types.js" */
import { act, app } from "../app.js";
import { chooseFolder } from "../dialog.js";
import { h } from "../dom.js";
import { actions, button, command, heading, icon, option, path, permissionList, problem, section } from "../parts.js";
import { baseName, count, sentence } from "../words.js";
import { modLink } from "./open.js";

/**
 * @param {SetUp} setup
 * @param {Partial<Answers>} change
 */
const answer = (setup, change) => act("answer", { ...setup.answers, ...change });

/**
 * @param {Mod} mod
 * @param {Game[]} games
 */
export function setUpView({ folder, setup }, games) {
  if (setup.mods && setup.mods.length > 1 && !setup.answers.together) return severalMods(folder, setup, setup.mods);
  const game = games.find(({ name }) => name === setup.game);
  const gameFolder = setup.answers.game_folder || setup.game_folder;
  const lacksFolder = Boolean(game?.folder_title) && !gameFolder;
  const isAsked = setup.game_guessed || setup.answers.game !== "";
  const title = heading(`Set up ${baseName(folder)}`, `r3build found ${setup.found}. Nothing has been written yet.`);
  if (setup.game_guessed && !game) return [title, whichGame(setup, games), command("r3build init")];
  // The page asks these as questions.
  const notices = setup.diagnostics.filter(({ code }) => code !== "game-unknown" && code !== "unplaced");
  const label = lacksFolder ? "Set up without the game" : "Set up and start";
  return [
    title,
    isAsked && whichGame(setup, games),
    game?.folder_title && whichFolder(setup, game, gameFolder),
    setup.parts.length > 0 && section("Where each part will go", partList(setup.parts)),
    h(
      "div.stack",
      null,
      setup.choices?.map((choice) =>
        section(
          `${choice.kind === "addon" ? "Add-on" : "Variant"}: ${choice.title}`,
          choice.parts?.length ? partList(choice.parts) : h("p.faint", null, "It has the parts above, and nothing more."),
        ),
      ),
    ),
    setup.open?.length ? unplaced(setup, setup.open) : null,
    notices.length > 0 &&
      section(
        "Worth a look",
        h(
          "div.card.list",
          null,
          notices.map((d) => problem(d)),
        ),
      ),
    setup.permissions && section("Each build will also", permissionList(setup.permissions)),
    setup.left_out.length > 0 && leftOut(setup.left_out),
    h(
      "footer.finish",
      null,
      button(label, () => act("setup"), { id: "set-up", main: !lacksFolder }),
      h("small", null, "This writes r3build.toml, and changes none of your files."),
      command(`r3build init${setup.answers.game && ` --game ${setup.answers.game}`}${setup.answers.together ? " --together" : ""}`),
    ),
  ];
}

/**
 * @param {string} folder
 * @param {SetUp} setup
 * @param {NonNullable<SetUp["mods"]>} mods
 */
function severalMods(folder, setup, mods) {
  const separator = app.state?.separator ?? "/";
  const links = mods.map((mod) =>
    modLink([folder, ...mod.folder.split("/")].join(separator), mod.name, mod.set_up ? "Already set up" : ""),
  );
  return [
    heading("Which mod?", `${baseName(folder)} holds ${count(mods.length, "separate mod")}. Choose the one to work on.`),
    h("ul.card.links", null, links),
    actions(button("They are all one mod", () => answer(setup, { together: true }), { id: "together" })),
    command("r3build init FOLDER"),
  ];
}

/**
 * @param {SetUp} setup
 * @param {Game[]} games
 */
function whichGame(setup, games) {
  const choice = (/** @type {Game} */ { name, title }) =>
    option(
      { name: "game", checked: name === setup.game, onchange: () => answer(setup, { game: name, game_folder: "", place: null }) },
      title,
    );
  return section("Which game is it for?", h("div.options", { role: "radiogroup", "aria-label": "Game" }, games.map(choice)));
}

/**
 * @param {SetUp} setup
 * @param {Game} game
 * @param {string | undefined} chosen
 */
function whichFolder(setup, game, chosen) {
  const choose = (/** @type {string} */ folder) => answer(setup, { game_folder: folder });
  const browse = () => chooseFolder(`Choose ${game.folder_title}`, chosen ?? "", choose);
  const installs = setup.game_folders ?? [];
  if (installs.length > 1) {
    const options = [...new Set([...installs, chosen ?? installs[0]])].map((folder) =>
      option({ name: "install", checked: folder === chosen, onchange: () => choose(folder) }, folder),
    );
    return section(
      "Which copy of the game should get the mod?",
      h("div.options", { role: "radiogroup", "aria-label": "Copy of the game" }, options),
      actions(button("Another folder", browse)),
    );
  }
  const words = chosen
    ? path(chosen)
    : [h("b", null, `r3build did not find ${game.folder_title}.`), h("small", null, "It is often ", path(game.example))];
  const change = button(chosen ? "Change" : "Choose the folder", browse, { id: "find-game", main: !chosen, quiet: true });
  return section(
    `Your game: ${game.title}`,
    h("div.card.line", null, icon(chosen ? "ok" : "warning"), h("span.grow", null, words), change),
  );
}

/** @param {Part[]} parts */
function partList(parts) {
  const item = (/** @type {Part} */ { what, from, to }) =>
    h(
      "li.part",
      null,
      h("small", null, sentence(what).replace(/\.$/, "")),
      from === "." ? "This folder" : path(from),
      icon("arrow"),
      to === "./" ? "The top of the download" : path(to),
    );
  return h("ul.card.list", null, parts.map(item));
}

/**
 * @param {SetUp} setup
 * @param {NonNullable<SetUp["open"]>} open
 */
function unplaced(setup, open) {
  const items = open.map((file) => {
    // The first two choices are no folders, so each choice is known by its position.
    const places = [undefined, "", ...(file.places ?? [])];
    const onchange = (/** @type {Event} */ event) => {
      const chosen = places[/** @type {HTMLSelectElement} */ (event.target).selectedIndex];
      answer(setup, { place: /** @type {Record<string, string>} */ ({ ...setup.answers.place, [file.path]: chosen }) });
    };
    const labels = places.map((place) => (place === undefined ? "Decide later" : place === "" ? "Leave it out" : `Put it in ${place}`));
    const value = labels[Math.max(0, places.indexOf(setup.answers.place?.[file.path]))];
    const select = h(
      "select",
      { value, onchange, "aria-label": `Where ${file.path} goes` },
      labels.map((label) => h("option", null, label)),
    );
    return h("li.line", null, h("span.grow", null, path(file.path)), select);
  });
  return section("r3build is not sure where these go", h("ul.card.list", null, items));
}

/** @param {SetUp["left_out"]} all */
function leftOut(all) {
  const items = all.map((left) => h("li.line", null, h("span.grow", null, path(left.path)), h("span.faint", null, left.reason)));
  return h("details", null, h("summary", null, `Left out of the download (${all.length})`), h("ul.card.list", null, items));
}
