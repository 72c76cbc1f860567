// The link to r3build, and what all the views share.

/** @import {Diagnostic, State} from "./types.js" */

const key = new URLSearchParams(location.hash.slice(1)).get("key") ?? "";

export const app = {
  /** @type {State | null} */
  state: null,
  /** @type {"open" | "stopped" | "refused"} */
  link: "open",
  /** The action that is waiting for its answer. */
  pending: "",
  /** @type {Diagnostic | null} Why the last action failed. */
  error: null,
  /** Draws the page anew. main.js sets it. */
  draw() {},
};

/**
 * Returns the address of a view.
 * @param {string} view
 */
export const addressOf = (view) => `#${new URLSearchParams({ key, view })}`;

/** Thrown with what r3build has to say against a request. */
class Refusal extends Error {
  /** @param {Diagnostic} diagnostic */
  constructor(diagnostic) {
    super(diagnostic.message);
    this.diagnostic = diagnostic;
  }
}

/**
 * @param {unknown} error
 * @returns {Diagnostic}
 */
export function diagnose(error) {
  if (error instanceof Refusal) return error.diagnostic;
  return { severity: "error", code: "no-answer", message: "r3build did not answer", fix: "check that it is still running" };
}

/**
 * @param {string} route
 * @param {Record<string, string>} query
 * @param {RequestInit} [options]
 */
async function call(route, query, options) {
  const search = new URLSearchParams({ ...query, mod: app.state?.mod?.folder ?? "" });
  const response = await fetch(`/api/${route}?${search}`, { ...options, headers: { Authorization: `Bearer ${key}` } });
  if (response.status === 401) app.link = "refused";
  if (!response.ok) throw new Refusal(await response.json());
  return response;
}

/**
 * Reads something that is not part of the state.
 * @param {string} route
 * @param {Record<string, string>} [query]
 */
export async function get(route, query = {}) {
  return (await call(route, query)).json();
}

/**
 * Has r3build do something, and reports whether it did. One action goes at a time, so a
 * double-click does no harm.
 * @param {string} action
 * @param {object} [request]
 */
export async function act(action, request = {}) {
  if (app.pending && action !== "quit") return false;
  app.pending = action;
  app.error = null;
  app.draw();
  try {
    await call(action, {}, { method: "POST", body: JSON.stringify(request) });
    // The next action must not see the state from before this one.
    if (action !== "quit") receive(await get("state"));
    return true;
  } catch (error) {
    app.error = diagnose(error);
    return false;
  } finally {
    app.pending = "";
    app.draw();
  }
}

/** @param {State} state */
function receive(state) {
  if (state.serial > (app.state?.serial ?? -1)) {
    app.state = state;
    app.draw();
  }
}

/**
 * Follows the state until r3build stops. A browser allows six connections to one server,
 * so one tab listens for them all, and the next takes over when that one is closed.
 */
export async function connect() {
  const tabs = new BroadcastChannel(key);
  tabs.onmessage = (event) => receive(event.data);
  try {
    receive(await get("state"));
    await navigator.locks.request(key, async () => {
      for await (const line of lines(await call("events", {}))) {
        const state = JSON.parse(line);
        receive(state);
        tabs.postMessage(state);
      }
    });
  } catch {
    // A stream that breaks off means the same as one that ends.
  }
  if (app.link === "open") app.link = "stopped";
  app.draw();
}

/** @param {Response} response */
async function* lines(response) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let chunk = await reader?.read(); chunk && !chunk.done; chunk = await reader?.read()) {
    const all = (rest + chunk.value).split("\n");
    rest = all.pop() ?? "";
    yield* all;
  }
}

/**
 * Something that is fetched when a view needs it, and again when its tag changes. The old
 * value stays meanwhile.
 * @template T
 */
export class Fetched {
  /** @type {T | null} */
  value = null;
  /** @type {Diagnostic | null} */
  error = null;
  tag = "";
  isLoading = false;

  /**
   * @param {string} tag
   * @param {() => Promise<T>} load
   */
  need(tag, load) {
    if (tag === this.tag || this.isLoading) return;
    this.tag = tag;
    this.isLoading = true;
    load()
      .then(
        (value) => Object.assign(this, { value, error: null }),
        (error) => Object.assign(this, { value: null, error: diagnose(error) }),
      )
      .finally(() => {
        this.isLoading = false;
        app.draw();
      });
  }
}

/**
 * Returns a function that gives a view's own state, which starts afresh with each mod.
 * @template T
 * @param {() => T} make
 */
export function perMod(make) {
  let folder = "";
  let value = make();
  return () => {
    const open = app.state?.mod?.folder ?? "";
    if (open !== folder) [folder, value] = [open, make()];
    return value;
  };
}
