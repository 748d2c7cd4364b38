// A ship's tanks at a glance, port to the left, and the details of the chosen one.
import { html, useState } from "../core/ui.js";
import { t } from "../core/i18n.js";
import { choice, withUnit } from "../core/format.js";
import { Badge, Verbatim, Verdict } from "../core/widgets.js";
import { TankView } from "./library-view.js";

export const tankOf = (job, step) => job.live?.tanks.find((tank) => `${step?.key}.`.startsWith(`${tank.key}.`));

const inService = (job) => job.settings.inspection === "in-service";

function verdict(job, tank, result) {
  // With no capacity item a tank has no result of its own, and the verdict is the job's.
  if (tank.finished && inService(job)) return html`<${Badge}>${t("Inspected", "已检查")}<//>`;
  return html`<${Verdict} verdict=${result?.verdict ?? "invalid"} passed=${tank.finished ? !!result?.passed : null} />`;
}

// A choice holds until the card moves on; then the panel follows the work again.
export function useChoice(hand, followed) {
  const [[stepKey, chosen], set] = useState([]);
  return [(stepKey === hand.key && chosen) || followed, (value) => set([hand.key, value])];
}

export function Ship({ job, hand, progress, Details }) {
  const tanks = job.live?.tanks ?? [];
  // The others come in brief.
  const shown = tanks.find((tank) => tank.key === job.part);
  if (!tanks.length) return null;
  const resultOf = (tank) => job.results.find((result) => result.name === tank.name);
  const tile = (tank) => {
    const result = resultOf(tank);
    return html`<button type="button" aria-pressed=${tank === shown} onClick=${() => hand.turnTo(tank.key)}>
      <strong><${Verbatim}>${tank.name}<//></strong>
      ${result?.max_capacity_l != null && html`<span>
        ${!tank.finished && t("So far ", "目前 ")}${withUnit("max_capacity_l", result.max_capacity_l)}</span>`}
      <small>${!inService(job) && progress(tank, result, tank === shown)}</small>${verdict(job, tank, result)}
    </button>`;
  };
  return html`<section class="card stack">
    <div class="ship">${["port", "centre", "starboard"].map((side) => {
      const here = tanks.filter((tank) => tank.side === side);
      return here.length > 0 && html`<div><span class="muted">${choice(side)}</span>${here.map(tile)}</div>`;
    })}</div>
    ${shown && html`<${Details} key=${shown.key} job=${job} hand=${hand} tank=${shown} result=${resultOf(shown)} />`}
  </section>`;
}

export const JobTankView = ({ job, tank, soundingMm }) => html`<${TankView} soundingMm=${soundingMm}
  path=${`/jobs/${job.id}/shape?name=${encodeURIComponent(tank.name)}`} when=${(event) => event.job === job.id} />`;
