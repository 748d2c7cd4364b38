// The figures of each meter or tank, and what can be taken away.
import { API, atOffice, post } from "../core/api.js";
import { hasLabel, label } from "../core/format.js";
import { t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { HeldNotice, isHeld, Verdict } from "../core/verdicts.js";
import { Action, Figures, Fold, isTable, Table, Verbatim } from "../core/widgets.js";

function Block({ values, kind }) {
  const parts = Object.entries(values).filter(([field, value]) => hasLabel(field) && value && (isTable(value) || value.constructor === Object));
  return html`<${Figures} values=${values} kind=${kind} />
    ${parts.map(([field, value]) => html`<${Fold} title=${label(field, kind)} open=${field === "points"}>
      ${isTable(value) ? html`<${Table} rows=${value} kind=${kind} />` : html`<${Block} values=${value} kind=${kind} />`}
    <//>`)}`;
}

/** What only a valid measurement can say of the item. */
const CONCLUSIONS = ["due_on", "within_mpe"];
const withoutConclusions = (result) => JSON.parse(JSON.stringify(result), (field, value) => (CONCLUSIONS.includes(field) ? undefined : value));

export function Results({ job }) {
  if (!job.results.length) return html`<p class="muted">${t("No result yet.", "尚无结果。")}</p>`;
  const shelve = async ({ name }) => {
    location.hash = `#/tanks/${(await post("/tanks", { job: job.id, name })).id}`;
  };
  const unfinished = (result) => result.findings.some(({ code }) => code === "unfinished");
  return html`${job.results.map((result) => html`<section class="card stack">
      <div class="row spread">
        <h2><${Verbatim}>${result.name}<//></h2>
        <${Verdict} verdict=${result.verdict} passed=${unfinished(result) ? null : result.passed} kind=${job.kind} findings=${result.findings} />
      </div>
      ${isHeld(result) && !unfinished(result) && html`<${HeldNotice} verdict=${result.verdict}>${t("Do not rely on these figures.", "以下数据不可作为依据。")}<//>`}
      <${Block} values=${isHeld(result) ? withoutConclusions(result) : result} kind=${job.kind} />
      ${!atOffice() && !result.points && !unfinished(result) && html`<${Action} onClick=${() => shelve(result)}>
        ${t("Use it for gauging, and get its table", "加入液舱库并获取容量表")}
      <//>`}
    </section>`)}
    <a class="button" download href="${API}/jobs/${job.id}/export">${t("Download the job's files", "下载作业文件")}</a>`;
}
