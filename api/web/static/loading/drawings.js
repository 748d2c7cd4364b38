// The module that draws a kind of job. A kind need not have one.
import { t } from "../core/i18n.js";
import { useModule } from "./on-demand.js";

// The service lists them, so an absent module is never asked for and every failure is a real one.
const listed = document.querySelector("meta[name=kinds-with-drawings]")?.getAttribute("content") ?? "";

/** @param {string} kind */
const pathOf = (kind) => `kinds/${kind}.js`;

export const drawingModules = listed.split(" ").filter(Boolean).map(pathOf);

/**
 * `drawings` is undefined while the module is on its way. After a failure the job goes on with plain cards.
 * @param {string | undefined} kind
 * @returns {{ drawings?: Record<string, unknown>, failure?: unknown }}
 */
export function useDrawings(kind) {
  const path = drawingModules.find((each) => kind && each === pathOf(kind));
  const title = t("This job's drawings did not load. You can still measure.", "本作业的示意图未能加载，仍可继续测量");
  const { module, failure } = useModule(path, title);
  return { drawings: !path || failure ? {} : module, failure };
}
