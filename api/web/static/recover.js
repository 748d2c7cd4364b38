// A browser never fetches a failed script again, so a page that was cut off while loading must load afresh.
// This is no module and imports nothing, because it has to run when the rest has not arrived.

/** Reloads once the service answers. Resolves only when reloading has not helped, so that it cannot loop. */
async function reloadWhenReachable() {
  const [RETRY_MS, SILENCE_MS, WINDOW_MS, MOST_RELOADS] = [700, 5000, 60_000, 3];
  const answers = () => fetch("/api/v1/health", { signal: AbortSignal.timeout(SILENCE_MS) }).then(() => true, () => false);
  while (!(await answers())) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
  const recent = JSON.parse(sessionStorage.getItem("tankside.reloads") ?? "[]").filter((at) => Date.now() - at < WINDOW_MS);
  if (recent.length >= MOST_RELOADS) return;
  sessionStorage.setItem("tankside.reloads", JSON.stringify([...recent, Date.now()]));
  location.reload();
  await new Promise(() => {});
}

let recovery;
self.recoverPage = () => (recovery ??= reloadWhenReachable().finally(() => (recovery = undefined)));

addEventListener("error", ({ target }) => target.matches?.("script:not([data-on-demand]), link[rel=stylesheet]") && recoverPage(), true);
