// What the server sends. state.go and package build say what each field means. A list that
// is empty may come as null.

/**
 * @typedef {object} State
 * @property {number} serial
 * @property {Game[]} games
 * @property {string} started_in
 * @property {string} separator
 * @property {{folder: string, name: string, game: string}[] | null} recent
 * @property {Mod | null} mod
 */

/** @typedef {{name: string, title: string, folder_title: string, example: string}} Game */
/** @typedef {{kind: string, what: string}} Permission */
/** @typedef {{stage: string, done: number, total: number}} Progress */
/** @typedef {{what: string, from: string, to: string}} Part */
/** @typedef {{kind: string, name: string, title: string, description: string, chosen: boolean}} Choice */

/**
 * @typedef {object} Diagnostic
 * @property {"error" | "warning" | "note"} severity
 * @property {string} code
 * @property {string} message
 * @property {string} [file]
 * @property {number} [line]
 * @property {number} [column]
 * @property {string} [source]
 * @property {string} [fix]
 * @property {string[]} [paths]
 */

/**
 * @typedef {object} Mod
 * @property {string} folder
 * @property {"looking" | "setup" | "broken" | "approve" | "ready"} phase
 * @property {SetUp} setup
 * @property {Diagnostic} fault
 * @property {Permission[]} permissions
 * @property {About} about
 * @property {boolean} can_play
 * @property {string[] | null} with
 * @property {number} revision
 * @property {Watch} watch
 * @property {Problems} problems
 * @property {Jobs} jobs
 * @property {{file: string, removed: string[], added: string[]} | null} edit
 */

/**
 * @typedef {object} SetUp
 * @property {string} found
 * @property {string} id
 * @property {string} [game]
 * @property {boolean} [game_guessed]
 * @property {string} [game_folder]
 * @property {string[]} [game_folders]
 * @property {Part[]} parts
 * @property {{path: string, reason: string}[]} left_out
 * @property {{kind: string, title: string, parts: Part[] | null}[]} [choices]
 * @property {{name: string, folder: string, set_up: boolean}[]} [mods]
 * @property {{path: string, places: string[] | null}[] | null} open
 * @property {Permission[]} [permissions]
 * @property {Diagnostic[]} diagnostics
 * @property {Answers} answers
 */

/** @typedef {{game: string, game_folder: string, together: boolean, place: Record<string, string> | null}} Answers */

/**
 * @typedef {object} About
 * @property {string} name
 * @property {string} version
 * @property {string} version_file
 * @property {string} released
 * @property {string} next_version
 * @property {Game | null} game
 * @property {boolean} deploys
 * @property {string} game_folder
 * @property {Diagnostic | null} game_problem
 * @property {string[]} game_folders
 * @property {string[]} hosts
 * @property {Choice[]} choices
 */

/**
 * @typedef {object} Watch
 * @property {boolean} paused
 * @property {boolean} busy
 * @property {boolean} started
 * @property {Progress} progress
 * @property {Record<string, Diagnostic> | null} failures
 * @property {Record<string, string[]> | null} held
 * @property {Save[] | null} saves
 */

/**
 * @typedef {object} Save
 * @property {string} time
 * @property {string} [note]
 * @property {boolean} [first]
 * @property {boolean} [failed]
 * @property {{path: string, kind: string}[]} [changes]
 * @property {number} count
 * @property {number} seconds
 * @property {boolean} deployed
 * @property {string[]} [reloaded]
 */

/**
 * @typedef {object} Problems
 * @property {Record<string, Diagnostic[]> | null} build
 * @property {Diagnostic[] | null} checks
 * @property {Diagnostic[] | null} logs
 * @property {Diagnostic[] | null} doctor
 * @property {string[] | null} passed
 * @property {{path: string, wins: boolean, files: string[], count: number}[] | null} rivals
 * @property {boolean} examining
 */

/**
 * @template Result
 * @typedef {object} Job
 * @property {boolean} running
 * @property {Progress} progress
 * @property {Diagnostic[] | null} said
 * @property {Diagnostic | null} error
 * @property {Result | null} result
 * @property {{text: string, choices: string[]} | null} question
 */

/**
 * @typedef {object} Jobs
 * @property {Job<{version: string, files: {path: string, size: number}[]}>} [release]
 * @property {Job<Publication>} [preview]
 * @property {Job<Publication>} [publish]
 * @property {Job<{game: string}>} [play]
 * @property {Job<{removed: number, restored: number}>} [remove]
 */

/** @typedef {{version: string, notes?: string, hosts: Hosted[]}} Publication */
/** @typedef {{title: string, state: string, url: string, uploads: {name: string, size: number}[]}} Hosted */

/**
 * @typedef {object} Account
 * @property {string} host
 * @property {string} title
 * @property {string} key_page
 * @property {string} advice
 * @property {boolean} stored
 * @property {string} [variable]
 * @property {string} trouble
 */

/**
 * @typedef {object} Contents
 * @property {string} [since]
 * @property {DownloadFile[]} downloads
 * @property {{path: string, reason: string, has_place: boolean}[]} left_out
 * @property {boolean} comparing
 * @property {Diagnostic | null} uncompared
 */

/** @typedef {{path: string, size: number, from?: string, target?: string, change?: string, files?: DownloadFile[]}} DownloadFile */
/** @typedef {{name: string, path: string, isProject: boolean}} Folder */
/** @typedef {{path: string, parent: string, folders: Folder[], more: number, places: Folder[]}} Listing */

export {};
