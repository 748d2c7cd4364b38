// After a tap has changed the screen, the second half of a double tap must not land on what is there now.
const SETTLE_MS = 500;

/** @type {number | undefined} */
let timer;

/** For a moment, a batch's screen takes no taps. Typing goes on. */
export function settle() {
  clearTimeout(timer);
  document.documentElement.classList.add("batch-settling");
  timer = setTimeout(() => document.documentElement.classList.remove("batch-settling"), SETTLE_MS);
}
