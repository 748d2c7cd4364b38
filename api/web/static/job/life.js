// A job's life: the banner of a cancelled or archived job, and the way there and back.
import { atOffice, post, useGet } from "../core/api.js";
import { Form, textSchema } from "../core/form.js";
import { when } from "../core/format.js";
import { t } from "../core/i18n.js";
import { html, useState } from "../core/ui.js";
import { Action, Dialog, Verbatim } from "../core/widgets.js";

/** @typedef {{ state: string, reason: string | null, operator: string | null, since: string | null }} Life */

const REASON = textSchema({ reason: ["Or another reason", "或其他原因"] });

/**
 * @param {string} jobId
 * @returns {Life | undefined}
 */
function useLife(jobId) {
  /** @param {{ kind: string, subject?: string }} event */
  const concerns = ({ kind, subject }) => subject === jobId && kind.startsWith("job.");
  return /** @type {any} */ (useGet(`/jobs/${jobId}/life`, /** @type {any} */ ({ when: concerns }))).data;
}

/**
 * Stands round a tab of the job. The tabs that only enter things give way to the banner.
 * @param {{ job: { id: string }, tab: string, children: unknown }} properties
 */
export function LifeBanner({ job, tab, children }) {
  const life = useLife(job.id);
  const shut = life !== undefined && life.state !== "active";
  const onlyEnters = ["", "setup"].includes(tab);
  return html`${shut && html`<${Notice} jobId=${job.id} life=${life} />`}${!(shut && onlyEnters) && children}`;
}

/** @param {{ jobId: string, life: Life }} properties */
function Notice({ jobId, life }) {
  const cancelled = life.state === "cancelled";
  const meaning = cancelled
    ? t(
        "It takes no entries, changes or signatures, and cannot be issued. All that was entered is kept.",
        "不能录入、修改、签字或签发。已录入的内容全部保留。",
      )
    : t("It takes no entries or changes. Its documents are still here.", "不能录入或修改，文档仍可查看。");
  const restore = () => post(`/jobs/${jobId}/restore`);
  return html`<section class="notice ${cancelled ? "bad" : "plain"} stack" role="status" data-life=${life.state}>
    <b>${cancelled ? t("This job is cancelled", "该作业已取消") : t("This job is archived", "该作业已归档")}</b>
    <p><${Verbatim}>${[life.reason, life.operator, when(life.since)].filter(Boolean).join(" · ")}<//></p>
    <p>${meaning}</p>
    ${
      atOffice()
        ? html`<p>${t("It can be restored at its station.", "可在其所属站点恢复。")}</p>`
        : html`<${Action} id="restore" class="primary" onClick=${restore}>${t("Restore", "恢复作业")}<//>`
    }
  </section>`;
}

/** @param {{ jobId: string, onClose: () => void }} properties */
function CancelDialog({ jobId, onClose }) {
  /** @param {{ reason: string }} body */
  const send = (body) => post(`/jobs/${jobId}/cancel`, body).then(onClose);
  const usual = [
    t("Opened by mistake", "误建作业"),
    t("Opened twice", "重复建立"),
    t("The customer withdrew", "委托单位撤回委托"),
  ];
  return html`<${Dialog} title=${t("Why is this job cancelled?", "取消作业的原因")} onClose=${onClose}>
    <p>${t("Nothing is erased, and it can be restored.", "不会删除任何内容，以后可以恢复。")}</p>
    <div class="tiles">
      ${usual.map((reason) => html`<${Action} onClick=${() => send({ reason })}>${reason}<//>`)}
    </div>
    <${Form} schema=${REASON} draft="cancel.${jobId}" submit=${t("Cancel the job", "取消作业")} onSubmit=${send} />
  <//>`;
}

/** @param {{ jobId: string }} properties */
export function LifeControls({ jobId }) {
  const [asking, setAsking] = useState(false);
  return html`<section class="card stack">
    <h2>${t("Put this job away", "归档或取消")}</h2>
    <p class="muted">
      ${t(
        "Archive a job that is done with. Cancel one that will never be issued. Either leaves the list of current jobs, and can be restored.",
        "已办结的作业可归档，不再签发的作业可取消。两者都会移出当前作业列表，且都可以恢复。",
      )}
    </p>
    <${Action} id="archive" onClick=${() => post(`/jobs/${jobId}/archive`)}>${t("Archive", "归档")}<//>
    <button type="button" id="cancel-job" onClick=${() => setAsking(true)}>${t("Cancel the job…", "取消作业…")}</button>
    ${asking && html`<${CancelDialog} jobId=${jobId} onClose=${() => setAsking(false)} />`}
  </section>`;
}
