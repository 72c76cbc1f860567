// The page's frame: it picks the view that fits the state.

/** @import {Child} from "./dom.js" */
/** @import {Icon} from "./parts.js" */
/** @import {Mod, State} from "./types.js" */
import { act, addressOf, app, connect } from "./app.js";
import { dialog, hasDialog } from "./dialog.js";
import { h, render } from "./dom.js";
import { button, command, empty, heading, icon, problem } from "./parts.js";
import { downloadView } from "./views/download.js";
import { approveView, brokenView, chooseView } from "./views/open.js";
import { playView } from "./views/play.js";
import { countProblems, problemsView } from "./views/problems.js";
import { releaseView } from "./views/release.js";
import { setUpView } from "./views/setup.js";
import { statusOf, statusView } from "./views/status.js";
import { baseName, count } from "./words.js";

/** @type {{name: string, title: string, icon: Icon, view: (mod: Mod) => Child}[]} */
const views = [
  { name: "status", title: "Status", icon: "status", view: statusView },
  { name: "problems", title: "Problems", icon: "warning", view: problemsView },
  { name: "download", title: "Download", icon: "archive", view: downloadView },
  { name: "release", title: "Release", icon: "release", view: releaseView },
  { name: "play", title: "Play", icon: "play", view: playView },
];

function currentView() {
  const name = new URLSearchParams(location.hash.slice(1)).get("view");
  return views.find((view) => view.name === name) ?? views[0];
}

// The logo is drawn here, since a picture could not be fetched once r3build has stopped.
const brand = () => h("p.brand", null, icon("archive"), h("span", null, "r3build"));
const quitButton = () =>
  button([icon("quit"), h("span", null, "Quit")], () => act("quit"), { id: "quit", quiet: true, label: "Quit r3build" });
const otherModButton = () =>
  button([icon("folder"), h("span", null, "Other mod")], () => act("open", { folder: "" }), {
    id: "other-mod",
    quiet: true,
    label: "Open another mod",
  });

/**
 * A new view takes the focus, so that the keyboard and a screen reader start at its top.
 * @param {string} name
 * @param {Child} content
 */
function main(name, content) {
  const mount = (/** @type {HTMLElement} */ element) => {
    if (document.activeElement?.matches("body, nav a")) element.querySelector("h1")?.focus({ preventScroll: true });
    scrollTo(0, 0);
  };
  return h("main", { key: name, id: `view-${name}`, mount }, content);
}

/**
 * The frame for all that comes before a mod is watched, and after.
 * @param {string} name
 * @param {Child} content
 */
function plainFrame(name, content) {
  const tools = app.link === "open" && h("div.tools", null, app.state?.mod && otherModButton(), quitButton());
  return h("div.frame.plain", { key: "plain" }, h("header.bar", null, brand(), tools), main(name, content));
}

/** @param {Mod} mod */
function modFrame(mod) {
  const current = currentView();
  const status = statusOf(mod);
  const problems = countProblems(mod);
  const links = views.map(({ name, title, icon: drawing }) => {
    const badge = name === "problems" && problems > 0 && h("span.badge", null, problems);
    return h(
      "a",
      { id: `to-${name}`, href: addressOf(name), "aria-current": name === current.name && "page" },
      icon(drawing),
      title,
      badge,
    );
  });
  const side = h(
    "header.side",
    null,
    brand(),
    h("div.mod", null, h("b", { title: mod.folder }, mod.about.name), h("small", null, mod.about.game?.title)),
    h("nav", { "aria-label": "Views" }, links),
    h(`p.pulse.${status.icon}`, { role: "status" }, icon(status.icon), h("span", null, status.short)),
    h("div.tools", null, otherModButton(), quitButton()),
  );
  return h("div.frame.full", { key: "full" }, side, main(current.name, current.view(mod)));
}

/**
 * @param {State | null} state
 * @returns {[title: string, frame: Child]}
 */
function frame(state) {
  if (app.link === "refused") {
    const lead =
      "This address has no key, or the key of an earlier run. Double-click r3build again, or copy the whole address that it printed.";
    return ["No key", plainFrame("refused", [heading("This page cannot reach your mod", lead), command("r3build ui")])];
  }
  if (app.link === "stopped") {
    const lead = "Your saves no longer go into the game. You can close this tab. To go on, double-click r3build again.";
    return ["■ Stopped", plainFrame("stopped", [heading("r3build has stopped", lead), command("r3build ui")])];
  }
  const mod = state?.mod;
  if (!state) return ["", null];
  if (!mod) return ["Choose a mod", plainFrame("choose", chooseView(state))];
  const name = baseName(mod.folder);
  switch (mod.phase) {
    case "looking":
      return [name, plainFrame("looking", empty("busy", `Looking through ${name}…`, "Nothing is being changed."))];
    case "setup":
      return [`Set up ${name}`, plainFrame("setup", setUpView(mod, state.games))];
    case "broken":
      return [`✕ Cannot open ${name}`, plainFrame("broken", brokenView(mod))];
    case "approve":
      return [`! Waiting for you · ${name}`, plainFrame("approve", approveView(mod))];
    default: {
      const status = statusOf(mod);
      const problems = countProblems(mod);
      return [`${status.mark} ${status.short}${problems > 0 ? `, ${count(problems, "problem")}` : ""} · ${mod.about.name}`, modFrame(mod)];
    }
  }
}

function toast() {
  if (!app.error || hasDialog() || app.link !== "open") return null;
  const dismiss = () => {
    app.error = null;
    app.draw();
  };
  return h("div.toast", { role: "alert" }, problem(app.error), button(icon("close"), dismiss, { quiet: true, label: "Dismiss" }));
}

const page = /** @type {HTMLElement} */ (document.getElementById("page"));
let isDue = false;

/** @type {Element | null} */
let focused = null;
addEventListener("focusin", () => {
  focused = document.activeElement;
});

// A tab in the background gets no frames and must still change its title, so this waits for none.
app.draw = () => {
  if (isDue) return;
  isDue = true;
  queueMicrotask(() => {
    isDue = false;
    const [title, content] = frame(app.state);
    const whole = title ? `${title} · r3build` : "r3build";
    if (document.title !== whole) document.title = whole;
    page.classList.toggle("pending", app.pending !== "");
    render(page, content, toast(), app.link === "open" && dialog());
    // A button that has done its work may be gone, and the keyboard must not start over.
    if (focused?.isConnected === false && document.activeElement === document.body)
      page.querySelector("h1")?.focus({ preventScroll: true });
  });
};

addEventListener("hashchange", (event) => {
  const keyOf = (/** @type {string} */ address) => new URLSearchParams(new URL(address).hash.slice(1)).get("key");
  if (keyOf(event.oldURL) !== keyOf(event.newURL)) location.reload();
  app.error = null;
  app.draw();
});
addEventListener("resize", app.draw);
connect();
