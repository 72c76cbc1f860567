// Numbers, paths and messages as people read them.

/**
 * @param {number} n
 * @param {string} noun
 */
export const count = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

/** @param {number} size */
export function bytes(size) {
  const units = ["B", "KiB", "MiB", "GiB", "TiB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, size)) / 10));
  return power === 0 ? `${size} B` : `${(size / 1024 ** power).toFixed(1)} ${units[power]}`;
}

/** @param {number} seconds */
export const duration = (seconds) => (seconds < 1 ? `${Math.max(1, Math.round(seconds * 1000))} ms` : `${seconds.toFixed(1)} s`);

const timeOfDay = new Intl.DateTimeFormat(undefined, { timeStyle: "medium" });

/** @param {string} time */
export const clock = (time) => timeOfDay.format(new Date(time));

/** @param {string} path */
export const baseName = (path) => path.split(/[\\/]/).findLast(Boolean) ?? path;

/**
 * Shows the letters that would hide, or would turn the rest of a name around.
 * @param {string} text
 */
export const visible = (text) => text.replace(/(?![\n\t])[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, "\ufffd");

/**
 * Makes a sentence of a message, which may start with a name that must keep its case.
 * @param {string} message
 */
export function sentence(message) {
  const text = message.trim().replace(/^[a-z](?=[a-z']* )/, (letter) => letter.toUpperCase());
  return /(^|\s)[\p{L}\d']+$/u.test(text) && !text.includes("\n") ? `${text}.` : text;
}

/**
 * Spells an argument of a command.
 * @param {string} word
 */
export const quoted = (word) => (/^[\w.:/\\=-]+$/.test(word) ? word : `"${word}"`);
