// The step that the service enters by itself: finding a scanned tank's shell, with its progress and a way to stop.
import { html } from "../core/ui.js";
import { clause, pick, t } from "../core/i18n.js";
import { postNow, useGet } from "../core/api.js";
import { Action, Problem, Verbatim } from "../core/widgets.js";

const REFRESH_MS = 500;

export function Processing({ job, step, hand, Coach }) {
  const path = `/jobs/${job.id}/steps/${step.key}/processing`;
  const { data, show } = useGet(path, { everyMs: REFRESH_MS });
  const send = (to) => async () => show(await postNow(to));
  const { state, share, message, message_zh } = data ?? {};
  return html`<section class="card stack" data-step=${step.key} data-state=${state}>
    <p class="muted"><${Verbatim}>${pick(step, "group")}<//> · ${clause(step.clause)}</p>
    <h2>${pick(step, "title")}</h2>
    <p>${pick(step, "instruction")}</p>
    ${Coach && html`<${Coach} job=${job} step=${step} hand=${hand} />`}
    ${state === "refused" && html`<${Problem} problem=${{ detail: message, detail_zh: message_zh }} />`}
    ${state === "cancelled" && html`<p class="notice warn">${t("Cancelled. The files are kept.", "已取消，文件仍保留。")}</p>`}
    ${state === "running"
      ? html`<progress value=${share} aria-label=${t("Processing", "处理中")}></progress>
        <p class="live">${Math.floor(100 * share)} % · ${t("Other steps can go on meanwhile.", "其间可继续其他步骤。")}</p>
        <${Action} key="cancel" class="big" onClick=${send(`${path}/cancel`)}>${t("Cancel", "取消")}<//>`
      : html`<${Action} key="start" class="primary big" onClick=${send(path)}>${t("Process the scan", "处理点云")}<//>`}
  </section>`;
}
