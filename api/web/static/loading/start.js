// Shows the error that index.html holds when the frame itself does not start.
// This is no module and imports nothing, because it has to run when the rest has not arrived.
{
  const SILENCE_MS = 5000;

  /**
   * Reloading with no connection would put the browser's own error in the page's place.
   * @param {HTMLButtonElement} button
   */
  const reloadIfReachable = async (button) => {
    button.ariaBusy = "true";
    try {
      await fetch("/", { signal: AbortSignal.timeout(SILENCE_MS) });
      location.reload();
    } catch {
      button.ariaBusy = "false";
    }
  };

  // Modules run before this event, and a frame that starts clears the body.
  addEventListener("DOMContentLoaded", () => {
    const error = document.getElementById("not-started");
    const button = error?.querySelector("button");
    if (!error || !button) return;
    document.getElementById("starting")?.remove();
    error.hidden = false;
    button.onclick = () => reloadIfReachable(button);
  });
}
