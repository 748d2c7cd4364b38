// Digits typed while the next card is on its way belong to that card. They wait here, and none is dropped unseen.
import { store } from "../core/ui.js";

// Any longer, and whoever pressed Enter could not know which step it would be for.
const MOST_BLIND_MS = 3000;

/** Null unless something waits. In `text`, a line's end is an Enter. */
export const ahead = store(null);
/** What was typed ahead and found no step to go to. */
export const unplaced = store("", "unplaced");

/** @param {string} text */
export const typeAhead = (text) => ahead.set({ ...ahead.value, text });

/**
 * Keeps the keys for as long as `work` takes. It answers false if they must not go on to whatever card is next.
 * @param {() => Promise<unknown>} work
 * @param {boolean} [takesEnter] Whether an Enter alone is meant for the next card too.
 */
export async function holding(work, takesEnter = false) {
  const turn = {};
  ahead.set({ text: ahead.value?.text ?? "", turn, takesEnter });
  const since = performance.now();
  let goesOn = false;
  try {
    goesOn = (await work()) !== false;
  } finally {
    if (ahead.value?.turn === turn) {
      const { text } = ahead.value;
      const isBlind = text.includes("\n") && performance.now() - since > MOST_BLIND_MS;
      ahead.set({ text });
      if (!goesOn || isBlind) giveUp();
    }
  }
}

export const isHolding = () => !!ahead.value?.turn;

/**
 * Gives the first value that waits, and whether Enter followed it.
 * @returns {[string, boolean]}
 */
export function claim() {
  const [first, ...rest] = ahead.value.text.split("\n");
  ahead.set(rest.length ? { text: rest.join("\n") } : null);
  return [first, rest.length > 0];
}

export function giveUp() {
  if (!ahead.value) return;
  const values = ahead.value.text.split("\n").filter(Boolean);
  if (values.length) unplaced.set(values.join(", "));
  ahead.set(null);
}

addEventListener("pagehide", giveUp);

/** @param {KeyboardEvent} event */
export function holdKey(event) {
  const { key, target } = event;
  const isElsewhere = target instanceof Element && target.closest("dialog, .beside :is(input, textarea), select");
  if (!isHolding() || isElsewhere || event.ctrlKey || event.metaKey) return;
  const { text, takesEnter } = ahead.value;
  if (/^[\d.-]$/.test(key)) typeAhead(text + key);
  else if (key === "Backspace") typeAhead(text.replace(/.$/, ""));
  else if (key !== "Enter") return;
  else if (text ? !text.endsWith("\n") : takesEnter) typeAhead(`${text}\n`);
  event.preventDefault();
  event.stopImmediatePropagation();
}
