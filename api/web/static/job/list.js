// What the station's list of jobs and the office's share: statuses, their filter, and pages.
import { useGet } from "../core/api.js";
import { t } from "../core/i18n.js";
import { html, useEffect, useRef, useState } from "../core/ui.js";
import { isHeld, Verdict } from "../core/verdicts.js";
import { Badge, Problem } from "../core/widgets.js";

const PAGE = 50;
const ASK_AGAIN_MS = 400;
const CURRENT = ["in_progress", "measured", "issued"];

/** @returns {Record<string, [tone: string, name: string]>} */
const statuses = () => ({
  in_progress: ["plain", t("In progress", "进行中")],
  measured: ["warn", t("Measured, not issued", "已测完，待签发")],
  issued: ["good", t("Issued", "已签发")],
  cancelled: ["bad", t("Cancelled", "已取消")],
  archived: ["plain", t("Archived", "已归档")],
});

/** @param {{ job: { kind: string, status: string, verdict: string | null, issued_as: string | null, changed_since_issue: boolean, simulated: boolean } }} properties */
export function JobBadges({ job }) {
  const badges = [statuses()[job.status] ?? ["plain", t("Not issued", "未签发")]];
  if (job.status === "measured" && isHeld(job)) badges[0] = ["plain", t("Cannot be signed yet", "尚不能签字")];
  // Release 0.1.0 issued such a notice for an invalid measurement too, so the paper is named and not the item.
  const isNotice = job.verdict === "failed" && !!job.issued_as && !job.changed_since_issue;
  if (isNotice) badges.unshift(["plain", t("Notice of failure", "结果通知书")]);
  if (job.issued_as && job.status !== "issued") badges.push(statuses().issued);
  if (job.changed_since_issue) badges.push(["warn", t("Changed since", "签发后有更改")]);
  if (job.simulated) badges.push(["warn", t("Simulated", "模拟")]);
  return html`<span class="row" data-status=${job.status}>
    ${job.verdict && !isNotice && html`<${Verdict} verdict=${job.verdict} kind=${job.kind} />`}
    ${badges.map(([tone, name]) => html`<${Badge} tone=${tone}>${name}<//>`)}
  </span>`;
}

/** @param {{ value: string, onChange: (value: string) => void }} properties */
export function StatusFilter({ value, onChange }) {
  /** @param {{ target: HTMLSelectElement }} event */
  const choose = ({ target }) => onChange(target.value);
  return html`<label class="field"><span>${t("Status", "状态")}</span>
    <select name="status" value=${value} onChange=${choose}>
      <option value="current">${t("Current", "当前作业")}</option>
      ${Object.entries(statuses()).map(([status, [, name]]) => html`<option value=${status}>${name}</option>`)}
      <option value="">${t("All", "全部")}</option>
    </select>
  </label>`;
}

/**
 * @param {string} choice Of the filter.
 * @returns {string} To go at the end of a query.
 */
export const statusQuery = (choice) =>
  (choice === "current" ? CURRENT : [choice].filter(Boolean)).map((status) => `&status=${status}`).join("");

/** @param {{ kind: string, job: string | null }} event */
const changesAList = ({ kind, job }) => !!job || kind.startsWith("job.") || kind.startsWith("paper.");

/**
 * One page of a list. Give it its path as its key, so that another search starts at the first page.
 * @param {{ path: string, item: (item: any) => unknown, empty?: unknown }} properties
 */
export function PagedList({ path, item, empty }) {
  const [offset, setOffset] = useState(0);
  const top = useRef(/** @type {HTMLElement | null} */ (null));
  const { data, problem, reload } = /** @type {any} */ (
    useGet(`${path}&limit=${PAGE}&offset=${offset}`, /** @type {any} */ ({ when: changesAList }))
  );
  useEffect(() => {
    const timer = data?.unchecked > 0 ? setTimeout(reload, ASK_AGAIN_MS) : undefined;
    return () => clearTimeout(timer);
  }, [data]);
  /** @param {number} pages */
  const turn = (pages) => {
    setOffset(offset + pages * PAGE);
    top.current?.scrollIntoView({ block: "center" });
  };
  const more = data?.more ?? data?.total > offset + PAGE;
  const page = offset / PAGE + 1;
  return html`<div class="stack" ref=${top}>
    <${Problem} problem=${problem} />
    ${data?.total !== undefined && html`<p class="muted">${t(`${data.total} found`, `共 ${data.total} 项`)}</p>`}
    ${data?.items.map(item)}
    ${
      data?.unchecked > 0
        ? html`<p class="muted" role="status">
            ${t(`Still finding out how far ${data.unchecked} jobs have got…`, `还有 ${data.unchecked} 项作业的进度正在查明…`)}
          </p>`
        : data?.items.length === 0 && empty
    }
    ${
      data &&
      (offset > 0 || more) &&
      html`<div class="row spread">
        <button id="page-before" disabled=${offset === 0} onClick=${() => turn(-1)}>${t("Previous", "上一页")}</button>
        <span>${t(`Page ${page}`, `第 ${page} 页`)}</span>
        <button id="page-after" disabled=${!more} onClick=${() => turn(1)}>${t("Next", "下一页")}</button>
      </div>`
    }
  </div>`;
}
