// The batches of a station, or at the office those of every station.
import { useGet } from "../core/api.js";
import { when } from "../core/format.js";
import { t } from "../core/i18n.js";
import { html } from "../core/ui.js";
import { Verbatim } from "../core/widgets.js";
import { PagedList } from "../job/list.js";

const LATEST = 3;

/** @param {{ details: Record<string, string> }} batch */
export const titleOf = ({ details }) => {
  const words = [details.customer, details.place].filter(Boolean).join(" · ");
  return words ? html`<${Verbatim}>${words}<//>` : t("A batch of rail cars", "整批铁路罐车");
};

/** @param {import("./model.js").Batch} batch */
const tile = (
  batch,
) => html`<a class="card link" key=${batch.id} href="#/jobs/batch/${batch.id}" data-batch=${batch.id}>
  <b>${titleOf(batch)}</b>
  <span class="muted">${when(batch.opened)} · ${t(
    `Cars: ${batch.car_count}, issued: ${batch.issued_count}`,
    `共 ${batch.car_count} 辆，已签发 ${batch.issued_count} 辆`,
  )}</span>
</a>`;

/** @param {{ kind: string }} event */
const changesTheList = ({ kind }) => /^(batch\.|paper\.issued|job\.(cancelled|restored))/.test(kind);

export function LatestBatches() {
  const { data } = /** @type {any} */ (
    useGet(`/batches?limit=${LATEST}`, /** @type {any} */ ({ when: changesTheList }))
  );
  if (!data?.items.length) return null;
  return html`<h2>${t("Batches of rail cars", "罐车批次")}</h2>
    ${data.items.map(tile)}
    ${data.more && html`<a class="button" href="#/jobs/batch">${t("All batches", "全部批次")}</a>`}`;
}

export const AllBatches = () => html`<h1>${t("Batches of rail cars", "罐车批次")}</h1>
  <${PagedList} path="/batches?" item=${tile} />`;
