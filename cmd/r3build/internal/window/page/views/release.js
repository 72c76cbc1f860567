// Making a version's download, and publishing it.

/** @import {Account, Hosted, Mod, Publication} from "../types.js" */
import { act, app, Fetched, get, perMod } from "../app.js";
import { closeDialog, openDialog } from "../dialog.js";
import { h } from "../dom.js";
import { actions, button, command, field, form, heading, icon, input, jobReport, local, path, problem, section } from "../parts.js";
import { baseName, bytes, quoted, sentence } from "../words.js";

const own = perMod(() => ({
  /** @type {string | null} What the user has typed, if anything. */
  version: null,
  /** @type {string | null} */
  notes: null,
  /** @type {Fetched<{text: string, file: string}>} */
  stored: new Fetched(),
  /** @type {Fetched<Account[]>} */
  accounts: new Fetched(),
  logins: 0,
}));

/** @param {Mod} mod */
export function releaseView(mod) {
  const { released } = mod.about;
  const isBusy = Object.values(mod.jobs).some((job) => job.running);
  const made = mod.jobs.release?.result;
  return [
    heading(
      "Release",
      released
        ? `The latest release is version ${released}.`
        : "Make the file that players download. Nothing is uploaded until you say so.",
      released && !made && button("Show in folder", () => act("releases"), { id: "releases" }),
    ),
    section("1. Make the download", made ? madeCard(mod, made) : makeCard(mod, isBusy)),
    section("2. Publish it", publishCard(mod, made?.version ?? released, isBusy)),
  ];
}

/**
 * @param {Mod} mod
 * @param {boolean} isBusy
 */
function makeCard(mod, isBusy) {
  const view = own();
  const version = view.version ?? mod.about.next_version;
  view.stored.need(`${version} ${mod.jobs.release?.running}`, () => get("notes", { version }));
  const keep = (/** @type {"version" | "notes"} */ name) => (/** @type {Event} */ event) => {
    view[name] = /** @type {HTMLInputElement} */ (event.target).value;
    app.draw();
  };
  const source = local(mod.about.version_file);
  const staysBehind = version !== mod.about.version && source !== "" && source !== "r3build.toml";
  const replace = version === mod.about.released;
  const notes = h("textarea", { id: "notes", rows: "4", value: view.notes ?? view.stored.value?.text ?? "", oninput: keep("notes") });
  return h(
    "div.card.padded",
    null,
    form(
      () => act("release", { version, notes: view.notes, replace }),
      field("Version", input({ id: "version", class: "short", required: true, value: version, oninput: keep("version") }), [
        replace && `You have made ${version} already. Replace it only if no player has it yet, and otherwise use a higher number. `,
        staysBehind && `${source} still says ${mod.about.version}. Change it there too.`,
      ]),
      field("What is new", notes, `Players see this when you publish. It is kept in ${local(view.stored.value?.file ?? "CHANGELOG.md")}.`),
      actions(
        button(replace ? `Replace version ${version}` : "Make the release", "submit", {
          id: "release",
          main: !mod.jobs.preview?.result,
          off: isBusy,
        }),
      ),
      jobReport(mod.jobs.release, "Making the release"),
      command(`r3build release --version ${quoted(version)}${replace ? " --force" : ""}`),
    ),
  );
}

/**
 * @param {Mod} mod
 * @param {{version: string, files: {path: string, size: number}[]}} made
 */
function madeCard(mod, made) {
  const folderOf = (/** @type {{path: string}} */ file) => file.path.slice(0, -baseName(file.path).length);
  const isSpread = new Set(made.files.map(folderOf)).size > 1;
  const files = made.files.map((file) =>
    h(
      "li.line",
      null,
      icon("archive"),
      h("span.grow", null, h("b", null, baseName(file.path)), isSpread && h("small", null, "In ", path(local(folderOf(file))))),
      file.size > 0 && h("span.faint", null, bytes(file.size)),
      button("Show in folder", () => act("reveal", { path: file.path })),
    ),
  );
  const another = () => {
    Object.assign(own(), { version: null, notes: null });
    act("dismiss", { kind: "release" });
  };
  return h(
    "div.card.padded.stack",
    { key: "made" },
    h(
      "p.done",
      { tabindex: "-1", mount: takeFocus },
      icon("ok"),
      `Version ${made.version} is ready. ${files.length === 1 ? "This is the file" : "These are the files"} to upload.`,
    ),
    h("ul.card.list", { id: "released" }, files),
    jobReport(mod.jobs.release, "Making the release"),
    actions(button("Make another version", another, { id: "another", quiet: true })),
  );
}

/**
 * Gives the focus to what has replaced the button that had it.
 * @param {HTMLElement} element
 */
const takeFocus = (element) => document.activeElement?.matches("body, h1") && element.focus();

/**
 * @param {Mod} mod
 * @param {string} version
 * @param {boolean} isBusy
 */
function publishCard(mod, version, isBusy) {
  const view = own();
  const { preview, publish, release } = mod.jobs;
  view.accounts.need(`login ${view.logins}`, () => get("accounts"));
  if (preview?.result) return confirmCard(mod, preview.result);
  const hasHost = mod.about.hosts.length > 0;
  const hint = !version ? "Make a release first." : !hasHost && "Add a site above, or upload the file yourself.";
  const review = () => act("preview", { version });
  const isDue = Boolean(release?.result) && hasHost && !publish?.result;
  const keyless = view.accounts.value?.find((account) => mod.about.hosts.includes(account.host) && !hasKey(account));
  return h(
    "div.card.padded.stack",
    { key: "hosts" },
    publish?.result && h("div.stack", { id: "published", tabindex: "-1", mount: takeFocus }, publish.result.hosts.map(publishedLine)),
    h(
      "ul.card.list",
      null,
      view.accounts.value?.map((account) => hostLine(mod, account, isDue && account === keyless)),
    ),
    view.accounts.error && problem(view.accounts.error),
    actions(
      button(version ? `Review the upload of ${version}` : "Review the upload", review, {
        id: "review",
        main: isDue && !keyless,
        off: isBusy || !version || !hasHost,
      }),
      h("span.faint", null, hint),
    ),
    jobReport(preview, "Asking the sites"),
    jobReport(publish, "Publishing"),
    command("r3build publish --dry-run"),
  );
}

/** @type {Record<string, {label: string, example: string}>} */
const places = {
  github: { label: "The repository", example: "owner/name" },
  nexus: { label: "The address of your mod's page", example: "https://www.nexusmods.com/cyberpunk2077/mods/12345" },
};

/** @param {Account} account */
const hasKey = ({ stored, variable }) => stored || Boolean(variable);

/**
 * @param {Mod} mod
 * @param {Account} account
 * @param {boolean} isNext Whether its key is the next thing to see to.
 */
function hostLine(mod, account, isNext) {
  const isUsed = mod.about.hosts.includes(account.host);
  const isReady = hasKey(account);
  const keyWords = account.variable
    ? `The key comes from ${account.variable}.`
    : account.stored
      ? "Your key is stored on this computer."
      : "It needs your key.";
  const id = `host-${account.host}`;
  const action = isUsed
    ? button(isReady ? "Change the key" : "Enter a key", () => askKey(account), { id, quiet: isReady, main: isNext })
    : button("Add", () => askPlace(account, "Add"), { id, label: `Add ${account.title}` });
  return h(
    "li.line",
    null,
    icon(isUsed ? (isReady ? "ok" : "warning") : "release"),
    h("span.grow", null, h("b", null, account.title), h("small", null, isUsed ? keyWords : "Add it to upload there from this page.")),
    isUsed && button("Change the address", () => askPlace(account, "Change"), { id: `place-${account.host}`, quiet: true }),
    action,
  );
}

/**
 * @param {Account} account
 * @param {string} verb
 */
function askPlace({ host, title }, verb) {
  const { label, example } = places[host];
  const save = async (/** @type {Record<string, string>} */ { place }) => (await act("host", { host, place })) && closeDialog();
  openDialog(`Publish on ${title}`, () =>
    form(
      save,
      field(label, input({ id: "place", name: "place", required: true }), `For example, ${example}. It is kept in r3build.toml.`),
      actions(button(verb, "submit", { id: "add-host", main: true }), button("Cancel", closeDialog)),
    ),
  );
}

/** @param {Account} account */
function askKey({ host, title, advice, key_page, trouble }) {
  const save = async (/** @type {Record<string, string>} */ { key }) => {
    if (await act("login", { host, key })) {
      own().logins++;
      closeDialog();
    }
  };
  openDialog(`Your key for ${title}`, () =>
    form(
      save,
      trouble && problem({ severity: "warning", code: "no-store", message: trouble }),
      h("p", null, "Open ", link(key_page), ". ", sentence(advice)),
      field(
        "The key",
        input({ id: "key", name: "key", type: "password", required: true, autofocus: true }),
        "It goes into this computer's credential store, and never into your mod's folder.",
      ),
      actions(
        button(app.pending ? [icon("busy"), "Trying it…"] : "Check and keep it", "submit", { id: "login", main: true }),
        button("Cancel", closeDialog),
      ),
      command(`r3build login ${host}`),
    ),
  );
}

/**
 * The address may come from a site, so only one on the web becomes a link.
 * @param {string} address
 */
const link = (address) =>
  /^https?:\/\//.test(address) ? h("a.path", { href: address, target: "_blank", rel: "noreferrer" }, address) : path(address);

/**
 * @param {Mod} mod
 * @param {Publication} plan
 */
function confirmCard(mod, plan) {
  const hostPlan = (/** @type {Hosted} */ { title, url, uploads, state }) =>
    h(
      "li.stack.tight",
      null,
      h("p", null, h("b", null, `To ${title}`), " ", h("span.faint", null, path(url))),
      uploads.map((file) => h("p.line", null, icon("file"), h("span.grow", null, file.name), h("span.faint", null, bytes(file.size)))),
      state === "current" && h("p.faint", null, "This version is there already."),
    );
  return h(
    "div.card.padded.stack",
    { key: "confirm", id: "confirm", mount: (/** @type {HTMLElement} */ card) => card.scrollIntoView({ block: "nearest" }) },
    h(
      "p",
      { tabindex: "-1", mount: takeFocus },
      h("b", null, `Publish version ${plan.version}?`),
      " Players will be able to download it at once.",
    ),
    h("ul.card.list", null, plan.hosts.map(hostPlan)),
    plan.notes && h("p.faint", null, `The notes come from ${local(plan.notes)}.`),
    jobReport(mod.jobs.preview, ""),
    actions(
      button("Publish", () => act("publish", { version: plan.version }), { id: "publish", main: true }),
      button("Not now", () => act("dismiss", { kind: "preview" })),
    ),
    command(`r3build publish --version ${quoted(plan.version)}`),
  );
}

/** @param {Hosted} hosted */
const publishedLine = ({ title, url, state }) =>
  h("p.done", null, icon("ok"), h("span", null, `${state === "draft" ? "A draft is on" : "It is published on"} ${title}: `, link(url)));
