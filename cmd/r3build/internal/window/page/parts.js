// The small pieces that views are made of.

/** @import {Child, Children} from "./dom.js" */
/** @import {Diagnostic, Job, Permission, Progress} from "./types.js" */
import { act, addressOf, app } from "./app.js";
import { h } from "./dom.js";
import { count, sentence } from "./words.js";

const circle = "M12 3a9 9 0 1 0 0 18a9 9 0 0 0 0-18z";
const drawings = {
  ok: `${circle}M8 12.5l2.7 2.7L16 9.5`,
  error: "M8.3 3h7.4L21 8.3v7.4L15.7 21H8.3L3 15.7V8.3zM9 9l6 6M15 9l-6 6",
  warning: "M12 3.5L22 20.5H2zM12 10v4.5M12 17.5v.1",
  note: `${circle}M12 11v5M12 8v.1`,
  busy: "M12 3a9 9 0 1 0 9 9",
  paused: `${circle}M10 9v6M14 9v6`,
  status: "M3 12h4l3-7l4 14l3-7h4",
  archive: "M12 3l8 4.5v9L12 21l-8-4.5v-9zM4 7.5l8 4.5l8-4.5M12 12v9",
  release: "M12 15V4M7.5 8.5L12 4l4.5 4.5M4 15v5h16v-5",
  play: "M7 4.5v15L19 12z",
  folder: "M3 5.5h6.5l2 2.5H21v11H3z",
  file: "M6 3h8l4 4v14H6zM14 3v4h4",
  next: "M9.5 6l6 6l-6 6",
  arrow: "M4 12h15M14 7l5 5l-5 5",
  up: "M12 20V5M6.5 10.5L12 5l5.5 5.5",
  copy: "M9 9h11v11H9zM15 5V4H4v11h1",
  tick: "M5 12.5l4.5 4.5L19 7.5",
  close: "M6 6l12 12M18 6L6 18",
  quit: "M12 3v8M7 6.5a8 8 0 1 0 10 0",
};

/** @typedef {keyof typeof drawings} Icon */

/** @param {Icon} name */
export const icon = (name) => h(`svg.icon.${name}`, { viewBox: "0 0 24 24", "aria-hidden": "true" }, h("path", { d: drawings[name] }));

/**
 * A button. One that cannot be used keeps the focus, which a disabled one would lose.
 * @param {Child} label
 * @param {(() => unknown) | "submit"} action
 * @param {{id?: string, main?: boolean, quiet?: boolean, off?: boolean, label?: string}} [options]
 */
export function button(label, action, { id, main, quiet, off, label: spoken } = {}) {
  const props = { id, type: action === "submit" ? "submit" : "button", class: main ? "main" : quiet && "quiet" };
  const onclick = (/** @type {Event} */ event) => {
    if (off) event.preventDefault();
    else if (action !== "submit") action();
  };
  return h("button", { ...props, onclick, "aria-disabled": off && "true", "aria-label": spoken, title: spoken }, label);
}

/**
 * @param {(values: Record<string, string>) => unknown} submit
 * @param {Children} children
 */
export function form(submit, ...children) {
  const onsubmit = (/** @type {SubmitEvent} */ event) => {
    event.preventDefault();
    const data = new FormData(/** @type {HTMLFormElement} */ (event.target));
    submit(Object.fromEntries([...data].map(([name, value]) => [name, String(value)])));
  };
  return h("form", { onsubmit }, children);
}

/**
 * @param {string} label
 * @param {Child} control
 * @param {Child} [help]
 */
export const field = (label, control, help) => h("label.field", null, h("span", null, label), control, help && h("small", null, help));

/** @param {Record<string, any>} props */
export const input = (props) => h("input", { type: "text", autocomplete: "off", spellcheck: "false", ...props });

/**
 * One of several choices.
 * @param {{type?: string, name: string, checked: boolean, onchange: () => unknown}} props
 * @param {string} title
 * @param {Child} [detail]
 */
export const option = (props, title, detail) =>
  h(
    "label.option",
    null,
    h("input", { type: "radio", ...props }),
    h("span", null, h("b", null, title), detail && h("small", null, detail)),
  );

/**
 * @param {string} title
 * @param {Child} [lead]
 * @param {Child} [action]
 */
export const heading = (title, lead, action) =>
  h("header.heading", null, h("div", null, h("h1", { tabindex: "-1" }, title), lead && h("p.lead", null, lead)), action);

/**
 * @param {Child} title
 * @param {Children} children
 */
export const section = (title, ...children) => h("section", null, h("h2", null, title), children);

/**
 * @param {Icon} name
 * @param {string} title
 * @param {Children} children
 */
export const empty = (name, title, ...children) => h("div.empty", null, icon(name), h("b", null, title), children);

/** @param {Children} children */
export const actions = (...children) => h("div.actions", null, children);

/**
 * Shows a path, which may wrap after any of its folders.
 * @param {string} text
 */
export const path = (text) =>
  h(
    "span.path",
    null,
    text.split(/(?<=[\\/])/).map((name) => [name, h("wbr")]),
  );

let copied = "";

/**
 * Shows the command that does the same as an action.
 * @param {string} line
 */
export function command(line) {
  const copy = async () => {
    await navigator.clipboard.writeText(line);
    copied = line;
    app.draw();
  };
  const isCopied = copied === line;
  const copier = button(icon(isCopied ? "tick" : "copy"), copy, { quiet: true, label: isCopied ? "Copied" : `Copy the command ${line}` });
  return h("p.command", null, h("span", null, "In a terminal"), h("code", null, line), copier);
}

/**
 * Takes the mod's own folder off the front of each path in a text.
 * @param {string} text
 */
export function local(text) {
  const state = app.state;
  return state?.mod ? ` ${text}`.replaceAll(` ${state.mod.folder}${state.separator}`, " ").slice(1) : text;
}

const severities = { error: "Error", warning: "Warning", note: "Note" };

/**
 * @param {Diagnostic} d
 * @param {boolean} [canReveal]
 */
export function problem(d, canReveal = false) {
  const place = d.file && h("span.grow", null, path(local(d.file) + (d.line ? `, line\u00a0${d.line}` : "")));
  const reveal = d.file && canReveal && button("Show in folder", () => act("reveal", { path: d.file }), { quiet: true });
  return h(
    `article.problem.${d.severity}`,
    { "data-code": d.code },
    icon(d.severity),
    h(
      "div",
      null,
      h("p.where", null, h("b", null, severities[d.severity]), place, reveal),
      h("p.message", null, sentence(local(d.message))),
      d.source && sourceLine(d.source, d),
      d.fix && h("p.fix", null, h("b", null, "What to do: "), advice(d.code, d.fix)),
      d.paths && d.paths.length > 1 && fileList(d.paths, "The files"),
    ),
  );
}

/**
 * Some advice is written for a terminal, and the page has a shorter way.
 * @param {string} code
 * @param {string} fix
 */
function advice(code, fix) {
  if (code === "version-differs") return "Change the version in that file too.";
  const text = sentence(local(fix));
  if (code !== "unplaced") return text;
  const download = h("a", { href: addressOf("download") }, "Download");
  return ["If players need it, open ", download, ", select it under Left out, and press Put it in. Or use a text editor. ", text];
}

/**
 * Shows a line, or the part of a long one around the word at fault.
 * @param {string} source
 * @param {Diagnostic} at
 */
function sourceLine(source, { line, column }) {
  const letters = [...source.trimEnd()];
  const start = Math.min(letters.length, (column ?? 1) - 1);
  const before = letters.slice(Math.max(0, start - 100), start).join("");
  const rest = letters.slice(start, start + 200).join("");
  const word = column ? (/^(?:[\p{L}\d_]+|\S)/u.exec(rest)?.[0] ?? "") : "";
  const text = h("code", null, before.trimStart(), word && h("mark", null, word), rest.slice(word.length));
  return h("pre.source", null, line ? h("span.number", null, line) : null, text);
}

/**
 * @param {string[]} paths
 * @param {string} title
 * @param {number} [total]
 */
export function fileList(paths, title, total = paths.length) {
  const items = paths.map((each) => h("li", null, path(local(each))));
  const more = total > paths.length && h("li.faint", null, `and ${count(total - paths.length, "more file")}`);
  return h("details", null, h("summary", null, title), h("ul.plain", null, items, more));
}

/**
 * @param {Progress} progress
 * @param {string} label
 */
export const bar = ({ done, total }, label) => h("progress", { "aria-label": label, max: total || null, value: total ? done : null });

/**
 * Shows a job's progress, and then what went wrong in it.
 * @param {Job<unknown> | undefined} job
 * @param {string} doing
 */
export function jobReport(job, doing) {
  const label = job?.progress.stage ? `${doing}: ${job.progress.stage}…` : `${doing}…`;
  const stop = button("Stop", () => act("stop"));
  const running = job?.running && h("div.running", null, h("div", null, h("p", null, label), bar(job.progress, doing)), stop);
  const problems = [job?.error ?? [], job?.said ?? []].flat().map((d) => problem(d));
  return h("div.report", { role: "status" }, running, problems.length > 0 && h("div.card.list", null, problems));
}

/** @type {Record<string, string>} */
const permissionWords = {
  run: "Run this command",
  load: "Load this program file",
  write: "Write to this folder",
  game: "Take this folder to be the game",
};

/** @param {Permission[]} permissions */
export function permissionList(permissions) {
  const item = (/** @type {Permission} */ p) =>
    h("li", null, h("b", null, permissionWords[p.kind] ?? p.kind), h("pre.source", null, p.what));
  return h("ul.card.list.permissions", null, permissions.map(item));
}
