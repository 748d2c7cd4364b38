// When a job's entries were made, and the act that gives their true time.
import { atOffice, useGet } from "../core/api.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Dialog, Fold, Loading, Problem } from "../core/widgets.js";
import { ChangeDialog } from "../job/change.js";
import { shown, TimeField, timeOf, typedOf } from "./time-field.js";

/**
 * @typedef {{ seq: number, count: number, began: string, ended: string, stored_began: string, redated_by: number | null,
 *   cause: string | null, invalidates: boolean, suggested: string | null, is_exact: boolean }} Sitting
 */

/** @param {Sitting} sitting */
function span({ began, ended }) {
  const sameDay = began.slice(0, 10) === ended.slice(0, 10);
  return `${shown(began)} – ${shown(ended).slice(sameDay ? 11 : 0)}`;
}

/** @param {Sitting} sitting */
function sourceOf({ suggested, is_exact: isExact }) {
  if (!suggested) return t("Take it from your notes; the log cannot tell.", "记录库无法推算，请根据现场记录填写。");
  return isExact
    ? t("Worked out from how long the PC has been running.", "已按电脑的连续运行时间推算。")
    : t(
        "Estimated from how far the clock was later moved. Check it against your notes.",
        "按此后时钟的调整量估算，请与现场记录核对。",
      );
}

/** @param {{ jobId: string, sitting: Sitting, onClose: () => void }} properties */
function Redating({ jobId, sitting, onClose }) {
  const [typed, setTyped] = useState(typedOf(sitting.suggested ?? (sitting.cause ? null : sitting.began)));
  const [sure, setSure] = useState(false);
  const [title, entered] = [t("Re-date", "更正日期"), timeOf(typed)];
  // What is offered is known to the second, and stays so unless it is changed.
  const time = sitting.suggested && entered === sitting.suggested.slice(0, 16) ? sitting.suggested : entered;
  if (sure && time) {
    return html`<${ChangeDialog} jobId=${jobId} title=${title} body=${{ action: "redate", seq: sitting.seq, time }}
      onClose=${() => setSure(false)} onDone=${onClose}>
      <p class="notice warn"><del>${shown(sitting.began)}</del><br />→ <b>${shown(time)}</b></p>
    <//>`;
  }
  return html`<${Dialog} title=${title} onClose=${onClose}>
    <p>${t("On record: ", "现记为：")}<b>${span(sitting)}</b></p>
    <h3>${t("When was the first of these entries really made?", "其中第一条记录的实际时间是？")}</h3>
    <${TimeField} typed=${typed} onChange=${setTyped} />
    <p class="muted">${sourceOf(sitting)} ${t("The others move with it.", "其余记录随之平移。")}</p>
    <button type="button" id="redate-next" class="primary big" disabled=${!time} onClick=${() => setSure(true)}>${t("Next", "下一步")}</button>
  <//>`;
}

/** @param {{ job: { id: string }, onlyWrong?: boolean, readOnly?: boolean }} properties */
export function Sittings({ job, onlyWrong, readOnly }) {
  const [chosen, setChosen] = useState(/** @type {Sitting | null} */ (null));
  /** @type {{ data?: { items: Sitting[] }, problem?: unknown, reload: () => void }} */
  const { data, problem } = useGet(`/jobs/${job.id}/sittings`, {
    when: (/** @type {{ job: string, kind: string }} */ event) =>
      event.job === job.id || event.kind.startsWith("clock."),
  });
  if (!data) return problem ? html`<${Problem} problem=${problem} />` : html`<${Loading} />`;
  /** @param {Sitting} each */
  const card = (each) => html`<div key=${each.seq} data-sitting=${each.seq}
      class="notice stack ${each.invalidates ? "bad" : each.cause ? "warn" : "plain"}">
    <b>${span(each)}</b>
    <div>${t(`Entries: ${each.count}`, `共 ${each.count} 条记录`)}${each.cause && html` · ${pick(each, "cause")}`}</div>
    ${each.redated_by && html`<div>${t("Re-dated; the clock gave ", "已更正日期；时钟原记为 ")}${shown(each.stored_began)}</div>`}
    ${!readOnly && html`<button type="button" data-redate class=${each.invalidates ? "primary" : ""} onClick=${() => setChosen(each)}>${t("Re-date", "更正日期")}</button>`}
    ${atOffice() && each.invalidates && html`<div>${t("It can be re-dated at its station.", "可在其所属站点更正日期。")}</div>`}
  </div>`;
  return html`<section class="stack">
    ${data.items.filter((each) => each.invalidates || !onlyWrong).map(card)}
    ${chosen && html`<${Redating} jobId=${job.id} sitting=${chosen} onClose=${() => setChosen(null)} />`}
  </section>`;
}

/** @param {{ job: { id: string }, readOnly: boolean }} properties */
export function DatesFold({ job, readOnly }) {
  return html`<${Fold} title=${t("Dates: was the PC's clock wrong?", "日期：当时电脑时钟有误？")}>
    <${Sittings} job=${job} readOnly=${readOnly} />
  <//>`;
}
