// The one door to the vendored view library, and the small state helpers built on it.
import { useEffect, useState } from "../vendor/htm-preact.js";

export { html, render, useEffect, useLayoutEffect, useMemo, useRef, useState } from "../vendor/htm-preact.js";

export function remembered(key, fallback) {
  try {
    return JSON.parse(localStorage.getItem(`tankside.${key}`)) ?? fallback;
  } catch {
    return fallback;
  }
}

export function remember(key, value) {
  try {
    if (value === undefined) localStorage.removeItem(`tankside.${key}`);
    else localStorage.setItem(`tankside.${key}`, JSON.stringify(value));
  } catch {
    // Storage is full or forbidden. The page still works, but forgets on a reload.
  }
}

/** A value shared by components. With a key, it outlives the page. */
export function store(initial, key) {
  const listeners = new Set();
  const shared = {
    value: key ? remembered(key, initial) : initial,
    set(value) {
      shared.value = value;
      if (key) remember(key, value);
      listeners.forEach((listener) => listener({}));
    },
    use() {
      const [, redraw] = useState();
      const drawn = shared.value;
      useEffect(() => {
        listeners.add(redraw);
        if (shared.value !== drawn) redraw({});
        return () => listeners.delete(redraw);
      }, []);
      return drawn;
    },
  };
  return shared;
}

export const theme = store(matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light", "theme");
