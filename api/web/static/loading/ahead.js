// Fetches the other screens once the first is up, so that they open with no connection.
// They are imported, not left to the browser's cache, which need not keep them.
import { health, online } from "../core/api.js";
import { useEffect, useLayoutEffect } from "../core/ui.js";
import { drawingModules } from "./drawings.js";
import { abandonRequests, awaitsConnection, load } from "./modules.js";
import { declared } from "./on-demand.js";

/**
 * @param {string[]} screens The menu's modules. Those of `onDemand` and of the kinds are added.
 */
export function useFetchAhead(screens) {
  const connected = online.use();
  useLayoutEffect(() => {
    if (!connected) abandonRequests();
  }, [connected]);
  // Each heartbeat takes up what a dropped connection left undone.
  useEffect(() => {
    if (connected && health.value) void firstScreen().then(() => fetchAll(screens));
  }, [connected, health.use()]);
}

/** @type {Promise<void> | undefined} */
let drawn;

/** Ends when the page first shows something other than a progress bar. */
function firstScreen() {
  drawn ??= new Promise((resolve) => {
    const look = () => {
      if (!document.querySelector("main > *") || document.querySelector("main > progress")) return;
      watcher.disconnect();
      resolve();
    };
    const watcher = new MutationObserver(look);
    watcher.observe(document.body, { childList: true, subtree: true });
    look();
  });
  return drawn;
}

/**
 * One at a time, which leaves the browser's few connections to the work on the screen.
 * @param {string[]} screens
 */
async function fetchAll(screens) {
  // A module that arrives may declare more.
  const next = () => [...declared, ...drawingModules, ...screens].find(awaitsConnection);
  for (let path = next(); path; path = next()) {
    await load(path);
    if (awaitsConnection(path)) return;
  }
  document.documentElement.dataset.fetchAhead = "done";
}
