// A fuel-meter calibration (JJF(津) 135).
import { clock } from "../core/format.js";
import { t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { LiveRun } from "./fuel-meter/live.js";
import { ErrorChart, RunGrid } from "./fuel-meter/runs.js";

export { Sketch } from "./fuel-meter/rig.js";

export const ticks = (job) => job.live != null;

export const askFirst = (job, step) => /^run\.\d+\.end$/.test(step.key) && step.wait_s > 0 && [
  t("End the run early?", "提前结束本次测量？"),
  t(`${clock(step.wait_s)} is still to go. A run that is too short is reported in the results.`, `还差 ${clock(step.wait_s)}。测量时间不足将记入结果。`),
  t("Keep running", "继续测量"),
  t("End it now", "现在结束"),
];

export const Shortcuts = ({ step, hand }) => /^run\.\d+\.end$/.test(step.key) && html`<button type="button" id="correct-load"
  onClick=${() => hand.ask({ cell: step.key.replace(/end$/, "start"), corrects: true })}>${t("Correct the load…", "更正负荷…")}</button>`;

export function Panel({ job, hand }) {
  const [result] = job.results;
  return html`<div class="stack">
    ${job.live && html`<${LiveRun} live=${job.live} />`}
    <${RunGrid} job=${job} onOpen=${(run) => hand.open(`run.${run}`)} />
    ${result?.points.length > 0 && html`<${ErrorChart} result=${result} fullScaleM3=${job.settings.full_scale_m3} />`}
  </div>`;
}
