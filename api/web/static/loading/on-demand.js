// Components whose code is fetched when they are first drawn.
import { health, online } from "../core/api.js";
import { t } from "../core/i18n.js";
import { html, useEffect, useLayoutEffect } from "../core/ui.js";
import { Loading } from "../core/widgets.js";
import { LoadFailure } from "./failure.js";
import { discard, load, putOff, reloadPage, useProgress } from "./modules.js";

/** @typedef {(properties: object) => unknown} Component */

/** @type {Map<string, Component>} */
const components = new Map();

/**
 * Every module that `onDemand` has been told of.
 * @type {Set<string>}
 */
export const declared = new Set();

/**
 * Gives the module once it is here, or an error to draw, or neither while it is on its way.
 * @param {string | undefined} path Below `static/`.
 * @param {string} title The error's heading.
 * @returns {{ module?: Record<string, unknown>, failure?: unknown }}
 */
export function useModule(path, title) {
  const { module, failure, busy = false } = useProgress(path ?? "");
  const connected = online.use();
  useLayoutEffect(() => {
    if (path) void (connected ? load(path) : putOff(path));
  }, [path, connected]);
  if (!path || !failure) return { module };
  const retry = () => void (failure === "outdated" ? reloadPage(path) : load(path));
  return {
    failure: html`<${LoadFailure} title=${title} failure=${failure} busy=${busy} onRetry=${retry} />
      ${failure === "offline" && html`<${AtEachHeartbeat} action=${retry} />`}`,
  };
}

/**
 * A gap too short for the heartbeat to notice is followed by no reconnection, yet must pass by itself too.
 * @param {{ action: () => void }} properties
 */
function AtEachHeartbeat({ action }) {
  useEffect(() => {
    if (online.value) action();
  }, [health.use()]);
  return null;
}

/**
 * Stands in for a component of another module. The same arguments give the same component.
 * @param {string} path Below `static/`.
 * @param {string} [name] The export.
 * @returns {Component}
 */
export function onDemand(path, name = "default") {
  /** @type {Component} */
  const StandIn = (properties) => {
    const { module, failure } = useModule(path, t("This part of the page did not load", "这部分页面未能加载"));
    const Loaded = module?.[name];
    useLayoutEffect(() => {
      if (module && !Loaded) discard(path);
    }, [module]);
    return Loaded ? html`<${Loaded} ...${properties} />` : (failure ?? html`<${Loading} />`);
  };
  const key = `${path}#${name}`;
  const component = components.get(key) ?? StandIn;
  components.set(key, component);
  declared.add(path);
  return component;
}
