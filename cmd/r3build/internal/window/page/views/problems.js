// All that is wrong with the mod, and its conflicts with others.

/** @import {Diagnostic, Mod, Problems} from "../types.js" */
import { act } from "../app.js";
import { h } from "../dom.js";
import { button, command, empty, fileList, heading, icon, local, path, problem, section } from "../parts.js";
import { count, sentence } from "../words.js";

/**
 * Returns the problems by where they were found. Two checks may find the same one.
 * @param {Mod} mod
 */
function groups({ watch, problems }) {
  const seen = new Set();
  const isNew = (/** @type {Diagnostic} */ d) => {
    const id = `${d.file}:${d.line}:${d.column}:${d.message}`;
    return !seen.has(id) && seen.add(id);
  };
  return [
    {
      title: "In building",
      line: "r3build build",
      found: [...Object.values(watch.failures ?? {}), ...Object.values(problems.build ?? {}).flat()],
    },
    { title: "In your files", line: "r3build check", found: problems.checks ?? [] },
    { title: "In the game's last run", line: "r3build logs", found: problems.logs ?? [] },
    { title: "In the game's folder", line: "r3build doctor", found: problems.doctor ?? [] },
  ].map((group) => ({ ...group, found: group.found.filter(isNew) }));
}

/** @param {Mod} mod */
export const countProblems = (mod) => groups(mod).flatMap(({ found }) => found.filter((d) => d.severity !== "note")).length;

/** @param {Mod} mod */
export function problemsView(mod) {
  const { examining, rivals, passed } = mod.problems;
  const total = countProblems(mod);
  const again = button(examining ? [icon("busy"), "Checking…"] : "Check the game again", () => act("examine"), {
    id: "examine",
    off: examining || mod.watch.paused,
  });
  const lists = groups(mod).map(
    ({ title, line, found }) =>
      found.length > 0 &&
      section(
        title,
        h(
          "div.card.list",
          null,
          found.map((d) => problem(d, true)),
        ),
        command(line),
      ),
  );
  return [
    heading(
      "Problems",
      total > 0
        ? `${count(total, "problem")}. The list follows your saves, and what the game logs as you play.`
        : "r3build checks your mod on every save, and reads the game's logs.",
      again,
    ),
    total === 0 && h("div.card", null, allClear(mod)),
    lists,
    rivals &&
      section("Conflicts with other mods", h("ul.card.list", { id: "rivals" }, rivals.map(rivalLine)), command("r3build conflicts")),
    passed &&
      h(
        "details",
        null,
        h("summary", null, `Checked and fine (${passed.length})`),
        h(
          "ul.card.list",
          null,
          passed.map((text) => h("li.line", null, icon("ok"), h("span.grow", null, sentence(local(text))))),
        ),
      ),
    total === 0 && command("r3build check"),
  ];
}

/** @param {Mod} mod */
function allClear({ watch }) {
  if (watch.paused) return empty("paused", "Nothing is being checked", "Put the mod back into the game, on the Status view.");
  if (!watch.started) return empty("busy", "Checking…", "Problems will show here once the mod is built.");
  return empty("ok", "No problems found", "If the mod still does not work, play once. What the game logs about it will show here.");
}

/** @param {NonNullable<Problems["rivals"]>[number]} rival */
function rivalLine({ path: other, wins, files, count: total }) {
  const words = wins ? [path(other), " wins over your mod"] : ["Your mod wins over ", path(other)];
  return h(
    "li.rival",
    null,
    icon(wins ? "warning" : "ok"),
    h("div", null, h("p", null, words), fileList(files, `${count(total, "file")} in both`, total)),
  );
}
