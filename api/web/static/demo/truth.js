// A finished job's results beside what the simulated world holds.
import { html } from "../core/ui.js";
import { pick, t } from "../core/i18n.js";
import { fixed } from "../core/format.js";
import { Badge } from "../core/widgets.js";

function Comparison({ row }) {
  const uncertaintyL = row.expanded_uncertainty_l;
  const differenceL = row.found_l - row.true_l;
  const within = Math.abs(differenceL) <= uncertaintyL;
  const places = uncertaintyL ? Math.max(0, 1 - Math.floor(Math.log10(uncertaintyL))) : 1;
  const figures = [
    [t("Measured", "实测值"), row.found_l],
    [t("True", "真值"), row.true_l],
    [t("Difference", "差值"), differenceL],
    [t("Uncertainty U", "不确定度 U"), uncertaintyL],
  ].filter(([, litres]) => litres !== null);
  return html`<li>
    <div class="row">
      <strong>${pick(row, "title")}</strong>
      ${uncertaintyL !== null && html`<${Badge} tone=${within ? "good" : "bad"}>
        ${within ? t("Within U", "在 U 以内") : t("Outside U", "超出 U")}
      <//>`}
    </div>
    <dl>
      ${figures.map(([name, litres]) => html`<div><dt>${name}</dt><dd>${fixed(litres, places)} L</dd></div>`)}
    </dl>
  </li>`;
}

export function Truth({ rows }) {
  if (!rows.length) return null;
  return html`<section class="truth">
    <h3>${t("Against the simulated truth", "与模拟真值比较")}</h3>
    <ul>${rows.map((row) => html`<${Comparison} row=${row} />`)}</ul>
  </section>`;
}
