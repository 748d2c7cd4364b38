// A fuel-meter calibration (JJF(津) 135).
import { html } from "../core/ui.js";
import { LiveRun } from "./fuel-meter/live.js";
import { ErrorChart, RunGrid } from "./fuel-meter/runs.js";

export { Sketch } from "./fuel-meter/rig.js";

export const ticks = (job) => job.live != null;

export function Panel({ job }) {
  const [result] = job.results;
  return html`<div class="stack">
    ${job.live && html`<${LiveRun} live=${job.live} />`}
    <${RunGrid} job=${job} />
    ${result?.points.length > 0 && html`<${ErrorChart} result=${result} fullScaleM3=${job.settings.full_scale_m3} />`}
  </div>`;
}
