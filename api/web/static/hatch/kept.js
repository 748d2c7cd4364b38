import { useState } from "../core/ui.js";

/** State that outlives a reload of this tab. Not of another day: an old trim would look right. */
export function useKept(key, initial) {
  const [value, setValue] = useState(() => JSON.parse(sessionStorage.getItem(key)) ?? initial);
  const change = (changed) => {
    const next = changed(JSON.parse(sessionStorage.getItem(key)) ?? initial);
    sessionStorage.setItem(key, JSON.stringify(next));
    setValue(next);
  };
  return [value, change];
}
