import { useState } from "../core/ui.js";

/** State that outlives a reload of this tab. Not of another day: an old trim would look right. */
export function useKept(key, initial) {
  const current = () => JSON.parse(sessionStorage.getItem(key)) ?? initial;
  const [value, setValue] = useState(current);
  const change = (changed) => {
    const next = changed(current());
    sessionStorage.setItem(key, JSON.stringify(next));
    setValue(next);
  };
  return [value, change, current];
}
