// Whether the game has the latest save.

/** @import {Icon} from "../parts.js" */
/** @import {Choice, Mod, Save} from "../types.js" */
import { act, addressOf, app } from "../app.js";
import { chooseFolder } from "../dialog.js";
import { h } from "../dom.js";
import { actions, bar, button, command, empty, fileList, icon, local, option, path, problem, section } from "../parts.js";
import { baseName, clock, count, duration, quoted, sentence } from "../words.js";
import { countProblems } from "./problems.js";

/** @satisfies {Record<string, {icon: Icon, mark: string, short: string, line: string}>} */
const statuses = {
  paused: { icon: "paused", mark: "‖", short: "Taken out", line: "The mod is out of the game" },
  failed: { icon: "error", mark: "✕", short: "Not in the game", line: "Your save is not in the game" },
  unbuilt: { icon: "error", mark: "✕", short: "Not built", line: "Your save could not be built" },
  lost: { icon: "warning", mark: "!", short: "Game not found", line: "r3build cannot find the game" },
  held: { icon: "warning", mark: "!", short: "Waiting", line: "Your save is waiting for a file" },
  working: { icon: "busy", mark: "…", short: "Building", line: "Building your mod…" },
  built: { icon: "ok", mark: "✓", short: "Built", line: "Your latest save is built" },
  current: { icon: "ok", mark: "✓", short: "In the game", line: "The game has your latest save" },
};

// Most saves are over in a blink, and showing that they have begun would only flicker.
let slowTimer = 0;
let isSlow = false;

/** @param {boolean} isBusy */
function isSlowPass(isBusy) {
  if (!isBusy) {
    clearTimeout(slowTimer);
    [slowTimer, isSlow] = [0, false];
  }
  if (isBusy && !slowTimer) {
    slowTimer = setTimeout(() => {
      isSlow = true;
      app.draw();
    }, 200);
  }
  return isSlow;
}

/** @param {Mod} mod */
export function statusOf({ watch, about }) {
  const isWorking = isSlowPass(watch.busy) || !watch.started;
  if (watch.paused) return statuses.paused;
  if (Object.keys(watch.failures ?? {}).length > 0) return about.deploys ? statuses.failed : statuses.unbuilt;
  if (about.deploys && about.game_problem) return statuses.lost;
  if (Object.keys(watch.held ?? {}).length > 0) return statuses.held;
  if (isWorking) return statuses.working;
  return about.deploys ? statuses.current : statuses.built;
}

/**
 * Returns the flags that name the chosen variant and add-ons.
 * @param {Mod} mod
 */
export const withFlags = (mod) => (mod.with ?? []).map((name) => ` --with ${quoted(name)}`).join("");

/** @param {Mod} mod */
export function statusView(mod) {
  const status = statusOf(mod);
  const hero = h(
    `div.hero.${status.icon}`,
    null,
    icon(status.icon),
    h("div.stack", null, h("h1", { tabindex: "-1" }, status.line), advice(mod, status)),
  );
  const saves = mod.watch.saves ?? [];
  return [
    hero,
    choices(mod.about.choices),
    section(
      "Recent saves",
      saves.length > 0
        ? h("ol.card.list", { id: "saves" }, saves.map(saveLine))
        : h("div.card", null, empty("status", "Nothing yet", "Each save will be listed here.")),
    ),
    command(`r3build watch${withFlags(mod)}`),
  ];
}

/**
 * Says what the status means, and offers the next step.
 * @param {Mod} mod
 * @param {object} status
 */
function advice(mod, status) {
  const lead = (/** @type {import("../dom.js").Children} */ ...words) => h("p.lead", null, words);
  switch (status) {
    case statuses.paused:
      return [
        lead("Your saves stay out of the game until you put the mod back."),
        actions(button("Put it back", () => act("resume"), { id: "resume", main: true })),
      ];
    case statuses.failed:
    case statuses.unbuilt: {
      const failures = Object.values(mod.watch.failures ?? {}).map((d) => problem(d, true));
      return [lead("Mend this and save, and r3build will try again."), h("div.card.list", null, failures)];
    }
    case statuses.lost:
      return findGame(mod);
    case statuses.held:
      return [
        lead("Another program, perhaps the game, has it open. Close that program, and the save will go in by itself."),
        fileList(Object.values(mod.watch.held ?? {}).flat(), "Which files"),
      ];
    case statuses.working:
      return [
        lead(
          mod.watch.progress.stage
            ? `${sentence(`${mod.watch.progress.stage} `)} The first build takes the longest.`
            : "The first build takes the longest.",
        ),
        bar(mod.watch.progress, "Building"),
      ];
    case statuses.built:
      return [
        lead("It is in the dist folder, inside your mod's folder. Nothing is copied into a game, since r3build.toml has no deploy line."),
        nextStep(mod),
      ];
    default:
      return [
        lead("Keep working. Each save goes ", mod.about.game_folder ? ["to ", path(mod.about.game_folder)] : "into the game."),
        nextStep(mod),
      ];
  }
}

/** @param {Mod} mod */
function nextStep(mod) {
  const problems = countProblems(mod);
  const play = () => {
    location.hash = addressOf("play");
    act("play");
  };
  const { game, game_folder: known } = mod.about;
  const change = () => chooseFolder(`Choose ${game?.folder_title}`, known, (folder) => act("game-folder", { folder }));
  return actions(
    problems > 0 && h("a.button.main", { href: addressOf("problems") }, icon("warning"), `See ${count(problems, "problem")}`),
    mod.can_play && mod.about.deploys && button([icon("play"), "Play"], play, { main: problems === 0 }),
    game?.folder_title && known && button("Use another copy of the game", change, { id: "change-game", quiet: true }),
  );
}

/** @param {Mod} mod */
function findGame({ about: { game, game_folders: installs, game_problem: why, game_folder: known } }) {
  const choose = (/** @type {string} */ folder) => act("game-folder", { folder });
  const again = button("Look again", () => act("retry"));
  if (!game?.folder_title || known) return [why && h("div.card", null, problem(why)), actions(again)];
  const browse = () => chooseFolder(`Choose ${game.folder_title}`, "", choose);
  const words =
    installs.length > 1
      ? "It is installed more than once. Choose the copy that should get the mod."
      : ["Your mod is built, but it cannot go into the game yet. The folder is often ", path(game.example)];
  return [
    h("p.lead", null, words),
    actions(
      installs.map((folder) => button(path(folder), () => choose(folder))),
      button("Choose the folder", browse, { id: "find-game", main: installs.length === 0 }),
      again,
    ),
  ];
}

/** @param {Choice[]} all */
function choices(all) {
  const variants = all.filter(({ kind }) => kind === "variant");
  const addOns = all.filter(({ kind }) => kind !== "variant");
  const control = (/** @type {Choice} */ choice) => {
    const isVariant = variants.includes(choice);
    const isTaken = (/** @type {Choice} */ c) => (c === choice ? isVariant || !c.chosen : c.chosen && !(isVariant && variants.includes(c)));
    const names = all.filter(isTaken).map(({ name }) => name);
    // No names at all would mean the default add-ons.
    const onchange = () => act("with", { names: names.length > 0 ? names : ["none"] });
    return option(
      { type: isVariant ? "radio" : "checkbox", name: choice.kind, checked: choice.chosen, onchange },
      choice.title,
      choice.description,
    );
  };
  return [
    variants.length > 0 &&
      section("The variant in your game", h("div.options", { role: "radiogroup", "aria-label": "Variant" }, variants.map(control))),
    addOns.length > 0 && section("The add-ons in your game", h("div.options", null, addOns.map(control))),
  ];
}

/** @type {Record<string, string>} */
const verbs = { added: "Added", changed: "Changed", removed: "Removed" };

/** @param {Save} save */
function saveLine(save) {
  const time = h("time", { datetime: save.time }, clock(save.time));
  if (save.note) return h("li.save.faint", null, time, icon("note"), h("span.grow", null, sentence(local(save.note))));
  if (save.failed) return h("li.save", null, time, icon("error"), h("span.grow", null, "The mod could not be built"));
  const change = save.changes?.[0];
  const words =
    save.first || !change
      ? save.deployed
        ? "Put the mod into the game"
        : "Built the mod"
      : [
          `${verbs[change.kind]} `,
          h("b", { title: change.path }, baseName(change.path)),
          save.count > 1 && ` and ${count(save.count - 1, "more file")}`,
        ];
  const reloaded = save.reloaded && `, and the game reloads its ${[...new Set(save.reloaded)].join(" and ")}`;
  return h("li.save", null, time, icon("ok"), h("span.grow", null, words, reloaded), h("span.faint", null, duration(save.seconds)));
}
