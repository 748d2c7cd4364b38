// A tank's shape and capacity curve, from the library or from a job.
import { html } from "../core/ui.js";
import { t } from "../core/i18n.js";
import { useGet } from "../core/api.js";
import { Plot } from "../core/plot.js";
import { Loading, Problem } from "../core/widgets.js";
import { Solid } from "./solid.js";

export function LibraryTankView({ tank, soundingMm, trimBySternM, listDeg }) {
  const tilt = new URLSearchParams({ trim_by_stern_m: trimBySternM || 0, list_deg: listDeg || 0 });
  const path = `/tanks/${tank.id}/shape?${tilt}`;
  return tank.kind.startsWith("ship-tank-") && html`<${TankView} key=${path} path=${path} soundingMm=${soundingMm} />`;
}

// It is fetched again after each event that `when` accepts.
export function TankView({ path, soundingMm, when }) {
  const { data, problem } = useGet(path, { when });
  if (problem) return html`<${Problem} problem=${problem} />`;
  if (!data) return html`<${Loading} />`;
  const capacity = t("Capacity at 20 °C (m³)", "20 ℃ 容量 (m³)");
  const curve = [data.sounding_mm, data.volume_l.map((litres) => litres / 1000)];
  return html`<div class="grid drawn">
    ${data.solid && html`<${Solid} solid=${data.solid} soundingMm=${soundingMm} />`}
    <${Plot} title=${t("Capacity curve, upright", "容量曲线（正浮）")} data=${curve}
      series=${[{ label: capacity }]} xLabel=${t("Sounding (mm)", "实高 (mm)")} yLabel=${capacity} />
  </div>`;
}
