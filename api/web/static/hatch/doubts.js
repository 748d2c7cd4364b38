// What stands against a library tank, and how each doubt is settled there.
import { post } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { when } from "../core/format.js";
import { pick, t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { isHeld } from "../core/verdicts.js";
import { Dialog, Findings, Verbatim } from "../core/widgets.js";

/** @typedef {{ place: string, value: number, reason: string | null }} Doubt */
/** @typedef {import("../core/verdicts.js").Finding & { doubt: Doubt | null }} Finding */
/** @typedef {Doubt & { seq: number, time: string, operator: string }} Confirmation */
/** @typedef {{ id: string, job: string | null, verdict: string, findings: Finding[], confirmations: Confirmation[] }} Tank */

const REASON = textSchema({ reason: ["Reason", "原因"] });

/**
 * Whether it decides the tank's verdict.
 * @param {Finding} finding
 */
export const isDecisive = ({ severity }) => severity === "error";

/** @param {{ title: string, act: string, draft: string, onReason: (body: object) => Promise<unknown>, children?: unknown }} properties */
function WithReason({ title, act, draft, onReason, children }) {
  const [isOpen, setOpen] = useState(false);
  /** @param {object} body */
  const send = async (body) => {
    await onReason(body);
    setOpen(false);
  };
  return html`<button type="button" data-act=${act} onClick=${() => setOpen(true)}>${title}</button>
    ${
      isOpen &&
      html`<${Dialog} title=${title} onClose=${() => setOpen(false)}>
        <div class="stack">${children}<${Form} schema=${REASON} draft=${draft} submit=${title} onSubmit=${send} /></div>
      <//>`
    }`;
}

/** @param {{ tank: Tank, finding: Finding, follows: Finding[] }} properties */
function Settling({ tank, finding, follows }) {
  if (!finding.doubt) return null;
  const { place, value, reason } = finding.doubt;
  const made = tank.confirmations.find((each) => each.place === place && each.value === value);
  if (reason) {
    return (
      made &&
      html`<div class="row settles">
        <span class="muted">${when(made.time)} <${Verbatim}>${made.operator}<//></span>
        <${WithReason} key="undo" act="unconfirm" title=${t("Undo the confirmation", "撤销确认")} draft="void:${made.seq}"
          onReason=${(/** @type {object} */ body) => post(`/entries/${made.seq}/void`, body)} />
      </div>`
    );
  }
  return html`<div class="row settles">
    ${tank.job && html`<a class="button" href="#/jobs/${tank.job}">${t("Open its job", "打开原作业")}</a>`}
    <${WithReason} key="confirm" act="confirm" title=${t("Confirm as right", "确认无误")} draft="confirm:${tank.id}:${place}"
      onReason=${(/** @type {object} */ body) => post(`/tanks/${tank.id}/confirmations`, { place, value, ...body })}>
      <p class="notice warn">${pick(finding, "message")}</p>
      <p>${t(
        "You vouch for this value, for every gauging of this tank. Say what you checked it against; that is kept on record.",
        "此项确认适用于该舱的全部计量。请写明核对依据，该原因将记录在案。",
      )}</p>
      ${
        follows.length > 0 &&
        html`<div class="notice plain"><b>${t("Once it is confirmed, these count:", "确认后，以下问题将计入结论：")}</b>
          ${follows.map((each) => html`<p>${pick(each, "message")}</p>`)}</div>`
      }
    <//>
  </div>`;
}

/** @param {{ tank: Tank, findings: Finding[] }} properties */
export const TankFindings = ({ tank, findings }) =>
  html`<${Findings} findings=${findings} verdict=${tank.verdict}
    acts=${(/** @type {Finding} */ finding, /** @type {Finding[]} */ follows) =>
      html`<${Settling} tank=${tank} finding=${finding} follows=${follows} />`} />`;

/** @param {{ tank: Tank }} properties */
export function Objections({ tank }) {
  if (tank.verdict === "passed") return null;
  const remedy = tank.job
    ? t(
        "If a value is wrong, correct it in the job, add the tank again and withdraw this one.",
        "数值确有误的，请在原作业中更正后重新加入液舱库，并作废本表。",
      )
    : t(
        "If a value is wrong, correct the file, add it again and withdraw this one.",
        "数值确有误的，请改正文件后重新添加，并作废本表。",
      );
  return html`<section class="card stack" id="objections">
    <h2>${
      tank.verdict === "in-doubt"
        ? t("Every volume from this table is in doubt", "由本表得出的容量均存疑")
        : t("No volume from this table counts", "由本表得出的容量均不能作为依据")
    }</h2>
    <${TankFindings} tank=${tank} findings=${tank.findings.filter(isDecisive)} />
    ${isHeld(tank) && html`<p class="muted">${remedy}</p>`}
  </section>`;
}
