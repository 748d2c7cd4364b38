// What a scan saw of a tank: the share seen, a map of holes and residuals, and where to set up again.
import { html } from "../core/ui.js";
import { pick, t } from "../core/i18n.js";
import { useGet } from "../core/api.js";
import { fixed } from "../core/format.js";
import { Loading, Problem } from "../core/widgets.js";

const RESIDUAL_STEPS_MM = [3, 6];
const HOLE_BELOW_PERCENT = 50;
const PARTLY_BELOW_PERCENT = 90;

function shade(seenPercent, residualMm) {
  if (seenPercent === null) return "none";
  if (seenPercent < HOLE_BELOW_PERCENT) return "hole";
  const step = RESIDUAL_STEPS_MM.filter((mm) => residualMm > mm).length;
  return step === 0 && seenPercent < PARTLY_BELOW_PERCENT ? "partly" : `residual-${step}`;
}

const legend = ([low, high] = RESIDUAL_STEPS_MM) => ({
  "residual-0": t(`Residual up to ${low} mm`, `残差不大于 ${low} mm`),
  "residual-1": `${low} – ${high} mm`,
  "residual-2": t(`Over ${high} mm`, `大于 ${high} mm`),
  partly: t("Partly seen", "部分可见"),
  hole: t("Hole: not seen, bridged", "空洞：未扫到，已插补"),
});

// Bulkheads are drawn looking forward, walls from starboard, bottom and top from above with the bow to the right.
function Side({ side, index, map, result }) {
  const rows = side.seen_percent, width = rows[0].length, height = rows.length, isPlan = index >= 4;
  const paths = {};
  rows.forEach((row, up) => row.forEach((seenPercent, x) => {
    const name = shade(seenPercent, side.residual_mm[up][x]);
    paths[name] = `${paths[name] ?? ""}M${x} ${isPlan ? up : height - 1 - up}h1v1h-1z`;
  }));
  const cell = (mm, axis) => (mm - map.lowest_mm[axis]) / map.cell_mm;
  const ends = index < 2 ? t("port → starboard", "左舷 → 右舷") : t("stern → bow", "艉 → 艏");
  const longest = Math.max(...map.sides.map((each) => each.seen_percent[0].length));
  return html`<figure>
    <figcaption><b>${pick(side, "side")}</b> ${fixed(result.scan_sides[index].seen_percent, 1)} %</figcaption>
    <svg viewBox="0 0 ${longest} ${height}" role="img" aria-label=${pick(side, "side")}>
      ${Object.entries(paths).map(([name, d]) => html`<path class=${name} d=${d} />`)}
      ${side.side === "bottom" && result.scan_advice.map((place, at) => html`
        <g transform="translate(${cell(place.x_mm, 0)} ${cell(place.y_mm, 1)}) scale(${longest / 150})">
          <circle r="9" /><text dy="4.5">${at + 1}</text>
        </g>`)}
    </svg>
    <small class="muted">${ends}${isPlan && t(", port above", "，左舷在上")}</small>
  </figure>`;
}

function Advice({ place }) {
  const [x, y, z] = [place.x_mm, place.y_mm, place.z_mm].map((mm) => fixed(mm / 1000, 1));
  const area = fixed(place.hole_area_m2, 1);
  return html`<li><b>x ${x} m, y ${y} m, z ${z} m</b>${" "}
    ${t(`faces ${area} m² unseen: ${place.name}`, `可补扫${place.name_zh}空洞 ${area} m²`)}</li>`;
}

export function Coverage({ job, tank, result }) {
  const { data: map, problem } = useGet(`/jobs/${job.id}/coverage?name=${encodeURIComponent(tank.name)}`);
  const { scan, scan_advice: advice } = result;
  const figures = [
    [t("Surface seen", "扫描覆盖率"), `${fixed(scan.seen_percent, 1)} %`],
    [t("Residual, RMS", "均方根残差"), `${fixed(scan.residual_rms_mm, 1)} mm`],
    [t("Points read", "读入点数"), scan.point_count],
  ];
  return html`<section class="coverage stack">
    <dl class="figures">${figures.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>
    <h3>${t("Holes and residuals", "空洞与残差分布")}</h3>
    ${problem ? html`<${Problem} problem=${problem} />` : !map ? html`<${Loading} />` : html`<div class="sides">
      ${map.sides.map((side, index) => html`<${Side} ...${{ side, index, map, result }} />`)}
    </div>`}
    <div class="row legend">${Object.entries(legend()).map(([name, words]) => html`
      <span><i class=${name}></i>${words}</span>`)}</div>
    ${advice.length > 0 && html`<h3>${t("To see more, set up again at", "建议补站位置")}</h3>
      <ol>${advice.map((place) => html`<${Advice} place=${place} />`)}</ol>
      <p class="muted">${t("Numbered on the bottom's map. If a fitting is in the way, stand beside it.",
        "编号见舱底图。如该处有构件，请在其旁设站。")}</p>`}
  </section>`;
}
