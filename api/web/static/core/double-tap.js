// A double tap or a double Enter does one thing, whatever has come under the finger or into focus since the first.
// The place that was tapped is covered for a moment (see style.css), so a tap anywhere else is never held up.

const DOUBLE_MS = 450;
const SLIP_PX = 16;
const root = document.documentElement;
let timer = 0;
let enteredAt = -Infinity;

/** Whoever types has moved on to the next value. */
function forget() {
  enteredAt = -Infinity;
  delete root.dataset.tapped;
}

/** @param {MouseEvent} event */
function cover({ target, isTrusted, detail, clientX: x, clientY: y }) {
  if (!isTrusted || !detail || !(target instanceof Element)) return;
  const control = target.closest("button, a, summary, .options label, [data-opens]");
  if (!control) return;
  forget();
  if (control.matches("[data-repeats]")) return;
  const box = control.getBoundingClientRect();
  const [top, left] = [Math.min(box.top, y - SLIP_PX), Math.min(box.left, x - SLIP_PX)];
  const [bottom, right] = [Math.max(box.bottom, y + SLIP_PX), Math.max(box.right, x + SLIP_PX)];
  root.style.setProperty("--tapped", `${top}px calc(100% - ${right}px) calc(100% - ${bottom}px) ${left}px`);
  root.dataset.tapped = "";
  clearTimeout(timer);
  timer = setTimeout(() => delete root.dataset.tapped, DOUBLE_MS);
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.key !== "Enter" || event.target instanceof HTMLTextAreaElement) return forget();
  if (event.repeat || event.timeStamp - enteredAt < DOUBLE_MS) {
    event.preventDefault();
    event.stopImmediatePropagation();
  }
  enteredAt = event.timeStamp;
}

addEventListener("click", cover, true);
addEventListener("keydown", onKey, true);
addEventListener("input", (event) => event instanceof InputEvent && forget(), true);
// A tap on the cover must not take the focus, nor select the words beneath.
addEventListener("mousedown", (event) => {
  const isCover = "tapped" in root.dataset && event.target instanceof Element && event.target.matches("body, dialog");
  if (isCover) event.preventDefault();
});
