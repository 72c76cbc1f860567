// Starting the game, and taking the mod out of it.

/** @import {Mod} from "../types.js" */
import { act, addressOf } from "../app.js";
import { h } from "../dom.js";
import { actions, button, command, heading, icon, jobReport, section } from "../parts.js";
import { count } from "../words.js";
import { withFlags } from "./status.js";

/** @param {Mod} mod */
export function playView(mod) {
  const isBusy = Object.values(mod.jobs).some((job) => job.running);
  return [
    heading(
      "Play",
      mod.can_play ? "Start the game with your latest save." : "r3build cannot start this game. Start it in the way that you usually do.",
    ),
    mod.can_play && startCard(mod, isBusy),
    mod.about.deploys && section("Play without the mod", removeCard(mod, isBusy)),
  ];
}

/**
 * @param {Mod} mod
 * @param {boolean} isBusy
 */
function startCard(mod, isBusy) {
  const job = mod.jobs.play;
  const isOut = mod.watch.paused;
  const start = button([icon("play"), `Start ${mod.about.game?.title}`], () => act("play"), {
    id: "play",
    main: !isOut,
    off: isBusy || isOut,
  });
  const logs = h("a", { href: addressOf("problems") }, "Problems");
  const question = job?.question && [
    h("b", null, job.question.text),
    actions(job.question.choices.map((answer) => button(answer, () => act("play", { answer })))),
  ];
  return h(
    "div.card.padded.stack",
    null,
    h("div.large", null, start),
    h(
      "p.faint",
      null,
      isOut ? "The mod is out of the game. Put it back first." : ["What the game logs about your mod will show under ", logs, "."],
    ),
    h("div.stack", null, question),
    jobReport(job, "Starting the game"),
    job?.result && h("p.done", { id: "played" }, icon("ok"), `${job.result.game} has been started.`),
    command(`r3build play${withFlags(mod)}`),
  );
}

/**
 * @param {Mod} mod
 * @param {boolean} isBusy
 */
function removeCard({ jobs: { remove: job }, watch: { paused } }, isBusy) {
  const done = job?.error ? null : job?.result;
  const restored = done?.restored ? `, and put back ${count(done.restored, "file")} that it had replaced` : "";
  const result = done && `Took ${count(done.removed, "file")} out of the game${restored}.`;
  return h(
    "div.card.padded.stack",
    null,
    h(
      "p",
      null,
      "This removes what r3build put into the game, and puts back any files that your mod replaced. Your own files are not touched.",
    ),
    actions(
      button(paused ? "Put it back" : "Take the mod out of the game", () => act(paused ? "resume" : "remove"), {
        id: paused ? "resume" : "remove",
        main: paused,
        off: isBusy,
      }),
      job?.error && button("Try again", () => act("remove"), { off: isBusy }),
    ),
    jobReport(job, "Taking the mod out"),
    result && h("p.done", { id: "removed" }, icon("ok"), result),
    command(paused ? "r3build watch" : "r3build clean --deployed"),
  );
}
