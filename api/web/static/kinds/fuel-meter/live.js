// The run under way. The service keeps its course, so a reload loses nothing.
import { html } from "../../core/ui.js";
import { pick, t } from "../../core/i18n.js";
import { clock, fixed } from "../../core/format.js";
import { Plot } from "../../core/plot.js";

function Readouts({ live }) {
  const failing = (...roles) => roles.some((role) => live.failing.includes(role));
  const rows = [
    ["supply_m3_h", t("Supply", "进油流量"), 3, "m³/h", failing("supply")],
    ["return_m3_h", t("Return", "回油流量"), 3, "m³/h", failing("return")],
    ["net_m3_h", t("Net, corrected", "净流量（已修正）"), 3, "m³/h", live.failing.length > 0],
    ["standard_m3", t("Used so far", "累计消耗量"), 4, "m³"],
    ["supply_c", t("Supply temperature", "进油温度"), 1, "°C", failing("supply_temperature")],
    ["return_c", t("Return temperature", "回油温度"), 1, "°C", failing("return_temperature")],
    ["signal_quality", t("Signal quality", "信号质量"), 0, "", failing("supply", "return")],
    ["error_percent_reading", t("Error so far, of reading", "当前相对示值误差"), 2, "%"],
  ];
  return html`<dl class="readouts">
    ${rows
      .filter(([field, , , , failed]) => failed || live[field] != null)
      .map(
        ([field, name, places, unit, failed]) => html`<div key=${field} data-figure=${field}>
          <dt>${name}</dt>
          <dd class=${failed ? "failed" : ""}>
            ${failed ? t("No signal", "无有效读数") : `${fixed(live[field], places)} ${unit}`}
          </dd>
        </div>`,
      )}
  </dl>`;
}

function Plots({ trend }) {
  const minutes = trend.elapsed_s.map((seconds) => seconds / 60);
  const lines = [{ label: t("Supply", "进油") }, { label: t("Return", "回油"), dash: [8, 4] }];
  const xLabel = t("Time (min)", "时间 (min)");
  return html`
    <${Plot} title=${t("Flow", "流量")} xLabel=${xLabel} yLabel="m³/h"
      series=${[...lines, { label: t("Net", "净流量"), dash: [2, 3] }]}
      data=${[minutes, trend.supply_m3_h, trend.return_m3_h, trend.net_m3_h]} />
    <${Plot} title=${t("Temperature", "温度")} xLabel=${xLabel} yLabel="°C"
      series=${lines} data=${[minutes, trend.supply_c, trend.return_c]} />`;
}

export function LiveRun({ live }) {
  const { run, load_percent: load } = live;
  return html`<section class="card stack live" data-live-run=${run}>
    <h2>${t(`Run ${run} at ${load} % load`, `第 ${run} 次测量，${load} % 负荷`)}</h2>
    ${live.void_reason
      ? html`<p class="failed" role="alert">${t("Void: ", "无效：")}${pick(live, "void_reason")}</p>`
      : html`<dl class="readouts">
          <div data-figure="remaining_s"><dt>${t("Time left", "剩余时间")}</dt><dd>${clock(live.remaining_s)}</dd></div>
          <div><dt>${t("Elapsed", "已用时间")}</dt><dd>${clock(live.elapsed_s)}</dd></div>
        </dl>`}
    ${live.trend && html`<${Readouts} live=${live} /><${Plots} trend=${live.trend} />`}
  </section>`;
}
