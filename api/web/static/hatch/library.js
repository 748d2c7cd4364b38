import { html, useState } from "../core/ui.js";
import { pick, t } from "../core/i18n.js";
import { useGet } from "../core/api.js";
import { when, withUnit } from "../core/format.js";
import { Badge, Loading, Problem, Verbatim, Verdict } from "../core/widgets.js";

export const aboutTanks = (event) => /^tank\.|void|confirmed|corrected/.test(event.kind);
export const shipOf = (tank) => tank.details.ship ?? tank.details["船名"] ?? "";
export const figuresOf = ({ figures, smallest_measurable_height_mm }) => ({ ...figures, smallest_measurable_height_mm });

export const Standing = ({ tank }) => html`<span class="row">
  ${tank.void_reason && html`<${Badge} tone="bad">${t("Withdrawn", "已作废")}<//>`}
  ${!tank.void_reason && tank.verdict && html`<${Verdict} verdict=${tank.verdict} />`}
  ${tank.simulated && html`<${Badge} tone="warn">${t("Simulated", "模拟数据")}<//>`}
</span>`;

function Ship({ name, tanks }) {
  const largest = Math.max(1, ...tanks.map((tank) => tank.figures.max_capacity_l));
  const inOrder = tanks.toSorted((a, b) =>
    !!a.void_reason - !!b.void_reason || a.name.localeCompare(b.name, "zh", { numeric: true }));
  return html`<section class="stack">
    <h2>${name ? html`<${Verbatim}>${name}<//>` : t("Rail cars and other tanks", "铁路罐车及其他液舱")}</h2>
    <div class="hatch-tanks">${inOrder.map((tank) => html`
      <a class="card" key=${tank.id} href="#/tanks/${tank.id}">
        <strong><${Verbatim}>${tank.name}<//></strong>
        <span>${withUnit("max_capacity_l", tank.figures.max_capacity_l)}</span>
        <span class="hatch-bar" style=${{ width: `${(100 * tank.figures.max_capacity_l) / largest}%` }} />
        <span class="muted">${when(tank.added)}</span>
        <${Standing} tank=${tank} />
        ${!tank.void_reason && tank.doubts.slice(0, 1).map((doubt) => html`<small class="hatch-doubt">${pick(doubt, "message")}</small>`)}
      </a>`)}
    </div>
  </section>`;
}

export function Library() {
  const [search, setSearch] = useState("");
  // After a start, verdicts take each tank's whole calculation. The hatch must not wait for them.
  const listed = useGet("/tanks?limit=10000&verdicts=false", { when: aboutTanks });
  const judged = useGet("/tanks?limit=10000", { when: aboutTanks });
  const [data, problem] = [judged.data ?? listed.data, judged.problem ?? listed.problem];
  const wanted = search.trim().toLowerCase();
  const ships = new Map();
  for (const tank of data?.items ?? []) {
    if ([tank.name, ...Object.values(tank.details)].some((words) => words.toLowerCase().includes(wanted))) {
      ships.set(shipOf(tank), [...(ships.get(shipOf(tank)) ?? []), tank]);
    }
  }
  const hint = t("Search by ship or tank", "按船名或舱名查找");
  return html`<div class="stack hatch">
    <div class="row hatch-head">
      <h1>${t("Tanks", "液舱库")}</h1>
      <a class="button primary" href="#/tanks/add">${t("Add from files", "从文件添加")}</a>
    </div>
    <input type="search" name="search" aria-label=${hint} placeholder=${hint} value=${search}
      onInput=${(event) => setSearch(event.target.value)} />
    ${problem ? html`<${Problem} problem=${problem} />` : !judged.data && html`<${Loading} />`}
    ${data && !ships.size && html`<p class="muted">${wanted
      ? t("No tank matches.", "没有相符的液舱。")
      : t("No tanks yet. Add one from files, or from a finished job.", "尚无液舱，请从文件或已完成的作业添加。")}</p>`}
    ${[...ships].map(([name, tanks]) => html`<${Ship} key=${name} name=${name} tanks=${tanks} />`)}
  </div>`;
}
