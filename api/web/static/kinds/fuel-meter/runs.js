// The runs so far, and the error that they give at each load.
import { html } from "../../core/ui.js";
import { t } from "../../core/i18n.js";
import { fixed } from "../../core/format.js";

// 7.4.2
const LOADS_PERCENT = [20, 40, 60, 80, 100];
const RUNS_PER_LOAD = 3;

const signed = (value, places) => (value > 0 ? "+" : "") + fixed(value, places);

// A run that the procedure voids has no row in the result; only its finding names it.
function voidRuns(job, runs) {
  const found = job.findings.filter(({ code }) => code === "run-void").map(({ message }) => /^Run (\d+)/.exec(message));
  const numbers = [...found.filter(Boolean).map((match) => +match[1]), ...runs.filter((r) => r.void).map((r) => r.run)];
  return [...new Set(numbers)].sort((a, b) => a - b);
}

export function RunGrid({ job, onOpen }) {
  const cell = (state, run, text) => html`<li class=${state}>
    ${run ? html`<button type="button" onClick=${() => onOpen(run)}><small>#${run}</small>${text}</button>` : text}
  </li>`;
  const { live } = job;
  const runs = job.results[0]?.runs ?? [];
  const valid = runs.filter((run) => !run.void);
  const loads = new Set([...LOADS_PERCENT, ...[...valid, live ?? []].flat().map((run) => run.load_percent)]);
  const cellsAt = (load) => {
    const cells = valid
      .filter((run) => run.load_percent === load)
      .map((run) => cell("done", run.run, `${signed((run.meter_m3 - run.standard_m3) * 1000, 1)} L`));
    if (live?.load_percent === load) {
      cells.push(live.void_reason ? cell("void", live.run, t("void", "无效")) : cell("now", live.run, t("now", "进行中")));
    }
    while (cells.length < RUNS_PER_LOAD) cells.push(cell("due", null, t("to do", "待测")));
    return cells;
  };
  const voids = voidRuns(job, runs).map((run) => cell("void", run, t("void", "无效")));
  const row = (name, cells) => html`<div><b>${name}</b><ul aria-label=${name}>${cells}</ul></div>`;
  return html`<section class="card stack">
    <h2>${t("Runs", "测量进度")}</h2>
    <p class="muted">${t("By load; each shows the meter less the rig.", "按负荷排列，数值为燃油计示值减校准装置测量值。")}</p>
    <div class="run-grid">
      ${[...loads].sort((a, b) => a - b).map((load) => row(`${load} %`, cellsAt(load)))}
      ${voids.length > 0 && row(t("Void", "无效"), voids)}
    </div>
  </section>`;
}

export function ErrorChart({ result, fullScaleM3 }) {
  const limit = result.mpe_percent;
  const ofFullScale = (litres) => litres / (fullScaleM3 * 10);
  const points = result.points.map((point) => ({
    ...point,
    error: Math.sign(point.error_l) * point.error_percent_full_scale,
    bar: ofFullScale(point.expanded_uncertainty_l),
  }));
  const reach = 1.15 * Math.max(limit, ...points.map(({ error, bar }) => Math.abs(error) + bar));
  const x = (load) => 46 + 2.85 * load;
  const y = (percent) => 96 - (percent / reach) * 90;
  const verdict = (point) => (point.within_mpe ? t("within", "未超差") : t("outside", "超差"));
  const summary = points.map((p) => `${p.load_percent} %: ${signed(p.error, 3)} % ${verdict(p)}`).join("; ");
  // A gross error squeezes the band until its labels would overlap.
  const outer = Math.floor((reach / 1.15) * 10) / 10;
  const ends = [reach < 5 * limit && limit, outer > 1.5 * limit && outer].filter(Boolean);
  const marks = [0, ...ends.flatMap((end) => [end, -end])];
  return html`<section class="card stack">
    <h2>${t("Error, % of full scale", "示值误差（最大测量范围的 %）")}</h2>
    <svg class="sketch rig wide error-chart ${result.passed ? "" : "undecided"}" viewBox="0 0 360 226" role="img" aria-label=${summary}>
      <rect class="band" x="60" y=${y(limit)} width="296" height=${y(-limit) - y(limit)} />
      <path class="guide" d="M60 96H356" />
      ${marks.map((at) => html`<text x="54" y=${y(at) + 5} text-anchor="end">${signed(at, at ? 1 : 0)}</text>`)}
      ${LOADS_PERCENT.map((load) => html`<text x=${x(load)} y="202" text-anchor="middle">${load}</text>`)}
      <text x="208" y="221" text-anchor="middle">${t("Load (%)", "负荷 (%)")}</text>
      ${points.map(({ load_percent: load, error, bar, within_mpe: within }) => html`
        <g class=${within ? "within" : "outside"}>
          <path d="M${x(load) - 8} ${y(error + bar)}h16m-8 0V${y(error - bar)}m-8 0h16" />
          ${within
            ? html`<circle cx=${x(load)} cy=${y(error)} r="3.5" />`
            : html`<path d="M${x(load) - 6} ${y(error) - 6}l12 12m0-12l-12 12" />`}
        </g>`)}
    </svg>
    <p class="muted">
      ${t(`Band: the permitted ±${limit} %. Bars: U (k = 2). ● within, × outside.`,
        `色带为最大允许误差 ±${limit} %，误差棒为 U (k = 2)。● 未超差，× 超差。`)}
    </p>
  </section>`;
}
