// Fetches modules on demand, and knows of each whether it is here or why it is not.
import { store } from "../core/ui.js";

/**
 * `offline` passes by itself, `outdated` needs a reload, and `faulty` is all the rest.
 * @typedef {"offline" | "outdated" | "faulty"} Failure
 */

/**
 * A failure stays while the next try is `busy`, so that the screen does not jump.
 * @typedef {object} Progress
 * @property {Record<string, unknown>} [module]
 * @property {Failure} [failure]
 * @property {boolean} [busy]
 */

const RELEASE_FOLDER = new URL("..", import.meta.url).href.slice(0, -1);
const SILENCE_MS = 5000;
const NOT_FOUND = 404;
const GONE = 410;
// The first screens draw no plot, and do not wait for the largest library. All other modules may count on it.
const FIRST_SCREENS = ["pages/jobs.js", "pages/office.js", "job/screen.js", "kinds/rail-car.js"];

/** @type {{ value: Record<string, Progress>, set(value: Record<string, Progress>): void, use(): unknown }} */
const modules = store({});
/** @type {Map<string, Promise<void>>} */
const underWay = new Map();
/** @type {Set<string>} */
const askedBefore = new Set();
/** @type {Promise<void> | undefined} */
let plotLibrary;
let attempts = 0;

const unseenFolder = () => `${RELEASE_FOLDER}-${++attempts}`;

/** A request into a silent network may never end, so nothing waits for it once the connection is lost. */
export function abandonRequests() {
  underWay.clear();
  plotLibrary = undefined;
}

/**
 * @param {string} path
 * @returns {Progress}
 */
export function useProgress(path) {
  modules.use();
  return modules.value[path] ?? {};
}

/**
 * Whether a connection is all that the module lacks.
 * @param {string} path
 */
export function awaitsConnection(path) {
  const { module, failure = "offline" } = modules.value[path] ?? {};
  return !module && failure === "offline";
}

/**
 * Ends when the module is here or has failed, and never rejects.
 * @param {string} path Below `static/`.
 * @returns {Promise<void>}
 */
export async function load(path) {
  if (modules.value[path]?.module) return;
  if (!underWay.has(path)) {
    report(path, { ...modules.value[path], busy: true });
    const request = obtain(path).then((outcome) => {
      if (underWay.get(path) !== request) return;
      underWay.delete(path);
      report(path, outcome);
    });
    underWay.set(path, request);
  }
  await underWay.get(path);
}

/**
 * Notes that a module which is not here has to wait for the connection.
 * @param {string} path
 */
export function putOff(path) {
  if (!modules.value[path]?.module) report(path, { failure: "offline" });
}

/**
 * Reloading with no connection would put the browser's own error in the page's place.
 * @param {string} path The module whose error shows the outcome.
 */
export async function reloadPage(path) {
  if ((await obstacleAt(unseenFolder())) === "offline") putOff(path);
  else location.reload();
}

/**
 * For a module that arrived without what it should export, as an emptied file does.
 * @param {string} path
 */
export function discard(path) {
  report(path, { failure: "faulty" });
}

/**
 * @param {string} path
 * @param {Progress} progress
 */
function report(path, progress) {
  modules.set({ ...modules.value, [path]: progress });
}

/**
 * A browser remembers a failed import, and each failed import of that import, until the page is closed.
 * So every further try asks in a folder that it has not seen.
 * @param {string} path
 * @returns {Promise<Progress>}
 */
async function obtain(path) {
  if (!askedBefore.has(path)) {
    askedBefore.add(path);
    const module = await importFrom(RELEASE_FOLDER, path).catch(() => undefined);
    if (module) return { module };
  }
  const folder = unseenFolder();
  const obstacle = await obstacleAt(folder);
  if (obstacle) return { failure: obstacle };
  try {
    return { module: await importFrom(folder, path) };
  } catch (error) {
    const failure = (await obstacleAt(folder)) ?? "faulty";
    if (failure === "faulty") console.error(`${path} did not load`, error);
    return { failure };
  }
}

/**
 * A failed import does not say why, so the service is asked for a small file.
 * @param {string} folder
 * @returns {Promise<Failure | undefined>}
 */
async function obstacleAt(folder) {
  try {
    const answer = await fetch(`${folder}/icon.svg`, { method: "HEAD", signal: AbortSignal.timeout(SILENCE_MS) });
    if (answer.status === GONE) return "outdated";
    return answer.ok || answer.status === NOT_FOUND ? undefined : "offline";
  } catch {
    return "offline";
  }
}

/**
 * @param {string} folder
 * @param {string} path
 * @returns {Promise<Record<string, unknown>>}
 */
async function importFrom(folder, path) {
  if (!FIRST_SCREENS.includes(path) && !("uPlot" in self)) {
    plotLibrary ??= runScript(`${folder}/vendor/uPlot.iife.min.js`).finally(() => {
      plotLibrary = undefined;
    });
    await plotLibrary;
    if (!("uPlot" in self)) throw new Error("uPlot did not load");
  }
  return import(`${folder}/${path}`);
}

/**
 * Ends whether or not the script ran.
 * @param {string} url
 * @returns {Promise<void>}
 */
function runScript(url) {
  return new Promise((resolve) => {
    const script = document.createElement("script");
    // recover.js would otherwise answer a failure by reloading the page.
    script.dataset.onDemand = "";
    script.src = url;
    script.onload = script.onerror = () => resolve();
    document.head.append(script);
  });
}
